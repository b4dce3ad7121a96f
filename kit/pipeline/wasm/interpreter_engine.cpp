// All of a store's instances share one interpreted program, so calls between them are ordinary.
#include "kit/interp/stack.h"
#include "kit/lang/wasm/translate.h"
#include "kit/pipeline/wasm/engine.h"
#include "kit/support/diagnostic.h"

namespace kit::pipeline::wasm {

namespace {

class InterpreterEngine final : public Engine {
 public:
  explicit InterpreterEngine(const Options& options)
      : step_limit_(options.step_limit),
        program_({.dispatch = *options.dispatch,
                  .catch_memory_faults = true,
                  .count_steps = step_limit_.has_value()}) {}

  Code load(ir::Tape& tape, const opt::Options& optimization) override {
    program_.add(tape, optimization);
    return {program_.find_function(lang::wasm::entry_symbol),
            static_cast<const uint64_t*>(program_.find_data(lang::wasm::code_symbol))};
  }

  Trap run(const void* entry, uint32_t type, uint64_t function) override {
    const uint64_t arguments[] = {type, function};
    stack_.seed(*static_cast<const interp::Function*>(entry), arguments);
    if (step_limit_) {
      stack_.limit_steps(*step_limit_);
    }
    const interp::Outcome outcome = stack_.resume();
    if (outcome.status == interp::Status::Blocked) {
      return Trap::OutOfSteps;
    }
    switch (outcome.trap) {
      case interp::TrapKind::Memory:
        return Trap::MemoryBounds;
      case interp::TrapKind::StackOverflow:
        return Trap::StackExhausted;
      case interp::TrapKind::Arithmetic:
        fail_internal("translated WebAssembly made an unchecked " + outcome.reason);
      default:
        return Trap::None;
    }
  }

  bool has_stack_for_host() const override { return true; }

 private:
  std::optional<uint64_t> step_limit_;
  interp::Program program_;
  interp::Stack stack_{stack_size};
};

}  // namespace

std::unique_ptr<Engine> make_interpreter(const Options& options) {
  return std::make_unique<InterpreterEngine>(options);
}

}  // namespace kit::pipeline::wasm
