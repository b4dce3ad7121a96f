// Explicit stacks. Each keeps its own messages, so that it can run on any thread.
#include <utility>

#include "kit/api/interp_program.h"
#include "kit/interp/stack.h"

using namespace kit;
using namespace kit::api;

struct KitInterpStack {
  KitInterpStack(std::shared_ptr<HostedProgram> program, size_t size)
      : owner(std::move(program)), stack(size) {}

  std::shared_ptr<HostedProgram> owner;
  interp::Stack stack;
  /// It is seeded or blocked.
  bool can_resume = false;
  bool is_out_of_steps = false;
  /// It was freed by a host function that it called.
  bool is_abandoned = false;
  std::string reason;
  std::string backtrace;
};

namespace {

constexpr size_t default_stack_size = size_t{1} << 20;

/// Runs work that needs the stack to be at rest.
template <typename Work>
KitStatus change(const char* call, KitInterpStack* stack, Work work) {
  if (stack == nullptr) {
    return KIT_MISUSE;
  }
  stack->reason.clear();
  stack->backtrace.clear();
  return guarded(call, stack->reason, [&] {
    require(!stack->stack.is_running(), "the stack is running");
    work();
  });
}

KitInterpStatus run(KitInterpStack& stack, uint64_t host_result, uint64_t* result) {
  require(std::exchange(stack.can_resume, false), "the stack is neither seeded nor blocked");
  interp::Outcome outcome = stack.stack.resume(host_result);
  stack.can_resume = outcome.status == interp::Status::Blocked;
  stack.is_out_of_steps = stack.can_resume && !stack.stack.awaits_host();
  if (!outcome.backtrace.empty()) {
    const std::string text = describe(outcome);
    stack.backtrace = text.substr(text.find("\n  in ") + 1);
  }
  stack.reason = std::move(outcome.reason);
  return deliver(outcome, result);
}

}  // namespace

KitStatus kit_interp_stack_new(KitInterpProgram* program, size_t size, KitInterpStack** stack) {
  return make_handle(__func__, context_of(program), stack, [&] {
    try {
      return std::make_unique<KitInterpStack>(program->hosted,
                                              size == 0 ? default_stack_size : size);
    } catch (const Failure& failure) {
      throw Refusal{KIT_NO_MEMORY, failure.what()};
    }
  });
}

void kit_interp_stack_free(KitInterpStack* stack) {
  if (stack != nullptr && stack->stack.is_running()) {
    stack->is_abandoned = true;
  } else {
    delete stack;
  }
}

KitStatus kit_interp_stack_seed(KitInterpStack* stack, const KitInterpFunc* function,
                                const uint64_t* arguments, size_t count) {
  return change(__func__, stack, [&] {
    require(function != nullptr, "the function is NULL");
    require(function->owner == stack->owner.get(), "the function is of another program");
    try {
      stack->stack.seed(*function->function, array_of(arguments, count));
    } catch (const Failure& wrong_count) {
      misuse(wrong_count.what());
    }
    stack->can_resume = true;
    stack->is_out_of_steps = false;
  });
}

KitInterpStatus kit_interp_stack_resume(KitInterpStack* stack, uint64_t host_result,
                                        uint64_t* result) {
  KitInterpStatus status = KIT_INTERP_ERROR;
  change(__func__, stack, [&] { status = run(*stack, host_result, result); });
  if (stack != nullptr && stack->is_abandoned) {
    kit_interp_stack_free(stack);
  }
  return status;
}

KitInterpStatus kit_interp_call_args_on(KitInterpStack* stack, const KitInterpFunc* function,
                                        const uint64_t* arguments, size_t count, uint64_t* result) {
  return kit_interp_stack_seed(stack, function, arguments, count) == KIT_OK
             ? kit_interp_stack_resume(stack, 0, result)
             : KIT_INTERP_ERROR;
}

KitStatus kit_interp_stack_reset(KitInterpStack* stack) {
  return change(__func__, stack, [&] {
    stack->can_resume = false;
    stack->is_out_of_steps = false;
    stack->stack.limit_steps(UINT64_MAX);
  });
}

bool kit_interp_block() {
  return interp::Stack::block_caller();
}

KitStatus kit_interp_stack_set_budget(KitInterpStack* stack, uint64_t steps) {
  if (stack == nullptr) {
    return KIT_MISUSE;
  }
  return guarded(__func__, stack->reason, [&] {
    require(stack->owner->counts_steps(), "the program was not made with KIT_INTERP_COUNT_STEPS");
    stack->stack.limit_steps(steps);
  });
}

bool kit_interp_stack_out_of_steps(const KitInterpStack* stack) {
  return stack != nullptr && stack->is_out_of_steps;
}

const char* kit_interp_stack_trap_reason(const KitInterpStack* stack) {
  return stack == nullptr ? "the stack is NULL" : stack->reason.c_str();
}

const char* kit_interp_stack_backtrace(const KitInterpStack* stack) {
  return stack == nullptr ? "" : stack->backtrace.c_str();
}
