#include "kit/interp/stack.h"

#include "kit/interp/runtime/fiber.h"
#include "kit/interp/runtime/unit.h"
#include "kit/support/diagnostic.h"

namespace kit::interp {

Stack::Stack(size_t size) : fiber_(Fiber::create(size)) {
  if (fiber_ == nullptr) {
    fail("there is no memory for an interpreter stack of " + std::to_string(size) + " bytes");
  }
}

Stack::~Stack() {
  Fiber::destroy(fiber_);
}

void Stack::seed(const Function& function, std::span<const uint64_t> arguments) {
  function.check_argument_count(arguments.size());
  fiber_->begin_call(function, arguments);
}

Outcome Stack::resume(uint64_t result) {
  return fiber_->run(result);
}

bool Stack::is_running() const {
  return fiber_->is_running();
}

bool Stack::awaits_host() const {
  return fiber_->awaits_host();
}

void Stack::limit_steps(uint64_t steps) {
  fiber_->steps_left = steps;
}

bool Stack::block_caller() {
  Fiber* fiber = Fiber::current();
  return fiber != nullptr && fiber->request_block();
}

void Stack::abandon_running() {
  if (Fiber* fiber = Fiber::current()) {
    fiber->pause();
  }
}

}  // namespace kit::interp
