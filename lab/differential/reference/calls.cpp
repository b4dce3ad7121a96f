// Calls and returns. Frames are explicit, so the program's depth is not the host's.
#include <fmt/core.h>

#include <algorithm>

#include "lab/differential/reference/libc/library.h"
#include "lab/differential/reference/machine.h"
#include "lab/differential/reference/variadic.h"

namespace lab::reference {

namespace {

// Both are beyond what fits a native stack of the usual 8 MiB.
constexpr size_t most_frames = size_t{1} << 20;
constexpr size_t most_locals = size_t{1} << 22;

}  // namespace

void Machine::reject_call(Pointer function) {
  if (function.address < null_page_size) {
    stop_undefined(Fault::NullAccess, "call through a null pointer");
  }
  if (function.provenance.slot != 0) {
    stop_undefined(Fault::WrongCallType, "call through a pointer to data");
  }
  memory_.access(function, 1, Use::Read);
  stop_unsupported("a call through a pointer to the host's code");
}

void Machine::check_call(const Callee& callee, std::span<const Argument> arguments,
                         ir::Type result) {
  const ir::Signature& signature = module().signature(callee.function->descriptor.signature);
  // Some mismatches are harmless in every ABI, and only C objects to them.
  const auto mismatch = [&](bool is_harmless, const std::string& what) {
    const std::string message = fmt::format("'{}' {}", callee.name, what);
    if (!is_harmless) {
      stop_undefined(Fault::WrongCallType, message);
    }
    note_language_fault(Fault::WrongCallType, message);
  };
  const size_t count = signature.parameters.size();
  if (arguments.size() < count || (arguments.size() > count && !signature.variadic)) {
    mismatch(arguments.size() > count,
             fmt::format("takes {} arguments, but is called with {}", count, arguments.size()));
  }
  for (size_t index = 0; index < count; ++index) {
    const ir::Type wanted = signature.parameters[index].type;
    const ir::Type given = arguments[index].type;
    if (wanted != given) {
      mismatch(travel_alike(wanted, given),
               fmt::format("takes {} as argument {}, but is given {}", describe(wanted), index + 1,
                           describe(given)));
    }
  }
  const ir::Type returned = signature.result.type;
  if (returned != result) {
    const bool is_ignored = result == ir::Type::Void && ir::is_register_type(returned);
    mismatch(is_ignored || travel_alike(returned, result),
             fmt::format("returns {}, but is called as if it returned {}", describe(returned),
                         describe(result)));
  }
}

void Machine::call(const Step& step) {
  const Operand& named = step.operands[1];
  Callee& callee = callee_at(named.is_local() ? use_pointer(named) : address(named));
  arguments_.clear();
  for (const Operand& argument : step.operands.subspan(2)) {
    arguments_.emplace_back().type = argument.type();
    arguments_.back().value = read(argument);
  }
  const bool is_tail = step.flags.has(ir::Flag::Tail);

  if (callee.function == nullptr) {
    // An aggregate result is on the stack until it has been copied.
    const size_t height = memory_.objects().stack_height();
    const Value result =
        call_library({*this, callee, module().signature(step.signature()), arguments_});
    if (is_tail) {
      return_from_function(result);
      return;
    }
    if (!step.operands[0].is_none()) {
      assign(step.operands[0], result);
    }
    complete(step);
    memory_.objects().pop_to(height);
    return;
  }
  if (step.signature() != callee.function->descriptor.signature) {
    check_call(callee, arguments_, module().signature(step.signature()).result.type);
  }
  if (is_tail) {
    enter_in_place_of_caller(callee);
  } else {
    enter(callee, arguments_, &step);
  }
}

void Machine::enter(Callee& callee, std::span<const Argument> arguments, const Step* call) {
  Routine& entered = callee.prepared_routine();
  const ir::Function& function = entered.function();
  if (frames_.size() == most_frames || displaced_locals_.size() > most_locals) {
    stop_out_of("stack");
  }
  Objects& objects = memory_.objects();
  frames_.push_back({&entered, call, objects.stack_height(), ++activation_count_, {}});
  const std::span<Cell> locals = entered.locals();
  if (entered.activations++ != 0) {
    displaced_locals_.insert(displaced_locals_.end(), locals.begin(), locals.end());
  }
  for (Cell& local : locals) {
    local.value.unknown = all_bits;
  }
  for (Cell* const cell : entered.memory_locals()) {
    const ir::Local& local = *cell->declaration;
    const uint32_t alignment = std::max(local.alignment, module().alignment_of(local.type));
    cell->storage = objects.push(module().size_of(local.type), alignment, local.name);
  }
  for (uint32_t index = 0; index < function.parameter_count; ++index) {
    Cell& parameter = locals[index];
    parameter.value = arguments[index].value;
    if (parameter.is_in_memory) {
      store(parameter.storage, parameter.declaration->type, parameter.value);
    }
  }
  if (module().signature(function.descriptor.signature).variadic) {
    frames_.back().variadic_arguments =
        pack_variadic_arguments(*this, arguments.subspan(function.parameter_count));
  }
  next_ = entered.steps().data();
}

void Machine::enter_in_place_of_caller(Callee& callee) {
  // Aggregate arguments must outlive the caller's locals, so they wait on the heap.
  Objects& objects = memory_.objects();
  for (Argument& argument : arguments_) {
    if (ir::is_aggregate(argument.type)) {
      const Pointer copy = objects.create_heap(module().size_of(argument.type), 1);
      if (copy.is_null()) {
        stop_out_of("memory");
      }
      store(copy, argument.type, argument.value);
      argument.value = Value::of(copy);
    }
  }
  const Frame caller = frame();
  pop_frames_to(frames_.size() - 1);
  objects.pop_to(caller.stack_height);
  enter(callee, arguments_, caller.call);
  for (const Argument& argument : arguments_) {
    if (ir::is_aggregate(argument.type)) {
      objects.destroy_heap(argument.value.provenance);
    }
  }
}

void Machine::return_from_function(const Value& value) {
  const Frame callee = frame();
  pop_frames_to(frames_.size() - 1);
  if (callee.call == nullptr) {
    callback_result_ = value;
  } else {
    if (!callee.call->operands[0].is_none()) {
      assign(callee.call->operands[0], value);
    }
    complete(*callee.call);
    continue_after(callee.call);
  }
  memory_.objects().pop_to(callee.stack_height);
}

void Machine::pop_frames_to(size_t depth) {
  for (; frames_.size() > depth; frames_.pop_back()) {
    if (--routine().activations != 0) {
      const std::span<Cell> locals = routine().locals();
      const auto earlier = displaced_locals_.end() - std::ssize(locals);
      std::copy(earlier, displaced_locals_.end(), locals.begin());
      displaced_locals_.erase(earlier, displaced_locals_.end());
    }
  }
}

Value Machine::call_back(Pointer function, std::span<const Argument> arguments, ir::Type result) {
  Callee& callee = callee_at(function);
  if (callee.function == nullptr) {
    return call_library({*this, callee, {.result = {result}}, arguments});
  }
  check_call(callee, arguments, result);
  const Step* const step = step_;
  const Step* const next = next_;
  const size_t depth = frames_.size();
  enter(callee, arguments, nullptr);
  run_until(depth);
  if (result != ir::Type::Void && callback_result_.unknown != 0) {
    stop_undefined(Fault::UninitialisedRead,
                   fmt::format("'{}' returns an uninitialised value", callee.name));
  }
  step_ = step;
  next_ = next;
  return callback_result_;
}

}  // namespace lab::reference
