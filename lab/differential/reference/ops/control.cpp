// Branches, calls, variadic arguments, and the ops that do nothing.
#include <fmt/core.h>

#include <algorithm>

#include "lab/differential/reference/machine.h"
#include "lab/differential/reference/ops/meanings.h"
#include "lab/differential/reference/variadic.h"

namespace lab::reference {

namespace {

using ir::Op;

void nothing(Machine& /*machine*/, const Step& /*step*/) {}

void branch(Machine& machine, const Step& step) {
  machine.jump(step.operands[0].label_id());
}

void compare_and_branch(Machine& machine, const Step& step) {
  if (condition_holds(machine, step, 0)) {
    machine.jump(step.operands[2].label_id());
  }
}

void multiway_branch(Machine& machine, const Step& step) {
  const UInt128 selector = machine.use(step.operands[0]);
  const auto found =
      std::partition_point(step.cases.begin(), step.cases.end(),
                           [&](const SwitchCase& each) { return each.value < selector; });
  if (found != step.cases.end() && found->value == selector) {
    machine.jump(found->label);
  } else if (!step.operands[1].is_none()) {
    machine.jump(step.operands[1].label_id());
  }
}

uint64_t token(Machine& machine, ir::Operand label) {
  return reinterpret_cast<uint64_t>(machine.routine().find(label.label_id()));
}

void label_address(Machine& machine, const Step& step) {
  machine.assign(step.operands[0], token(machine, step.operands[1]));
}

void computed_branch(Machine& machine, const Step& step) {
  const UInt128 wanted = machine.use(step.operands[0]);
  for (const Operand& label : step.operands.subspan(1)) {
    if (token(machine, label) == wanted) {
      machine.jump(label.label_id());
      return;
    }
  }
  stop_undefined(Fault::InvalidJump, "computed goto to an address that is none of its labels");
}

void break_to(Machine& machine, const Step& step) {
  machine.continue_after(machine.routine().end_of(step.operands[0].scope_id()));
}

void continue_to(Machine& machine, const Step& step) {
  machine.continue_after(machine.routine().beginning_of(step.operands[0].scope_id()));
}

void call(Machine& machine, const Step& step) {
  machine.call(step);
}

bool mentions(std::span<const Operand> operands, const Cell* local) {
  return std::any_of(operands.begin(), operands.end(), [&](const Operand& operand) {
    return operand.cell == local || operand.index_cell == local;
  });
}

/// The step that uses a call's result, looking through copies into temporaries. Null if the result
/// is dropped, or if it is not clear that the use will be reached.
const Step* find_use_of_result(const Routine& caller, const Step& call) {
  const Cell* local = call.operands[0].cell;
  const Step* step = &call + 1;
  for (size_t budget = caller.steps().size(); budget != 0; --budget) {
    if (mentions(step->sources(), local)) {
      if (step->op != Op::Copy || !step->operands[0].cell->declaration->name.empty()) {
        return step->op == Op::Discard ? nullptr : step;
      }
      local = step->operands[0].cell;
    } else if (mentions(step->results(), local) || (step->is_terminator() && step->op != Op::Br)) {
      return nullptr;
    }
    step = step->op == Op::Br ? caller.find(step->operands[0].label_id()) : step + 1;
  }
  return nullptr;
}

void return_value(Machine& machine, const Step& step) {
  const Step* const call = machine.frame().call;
  const Routine& callee = machine.routine();
  machine.return_from_function(step.operands[0].is_none() ? Value()
                                                          : machine.read(step.operands[0]));
  if (!step.flags.has(ir::Flag::NoValue) || call == nullptr || call->operands[0].is_none()) {
    return;
  }
  if (find_use_of_result(machine.routine(), *call) != nullptr) {
    const ir::SymbolId function = callee.function().descriptor.symbol;
    machine.note_language_fault(Fault::MissingReturnValue,
                                fmt::format("use of the result of '{}', which returned none",
                                            machine.module().symbol(function).name),
                                call);
  }
}

/// Microsoft's is one pointer.
uint64_t list_size(const Machine& machine, bool is_microsoft) {
  return is_microsoft ? machine.target().pointer_size : machine.target().va_list_size;
}

void start_arguments(Machine& machine, const Step& step) {
  const Pointer state = machine.use_pointer(step.operands[0]);
  const ir::Signature& own =
      machine.module().signature(machine.routine().function().descriptor.signature);
  machine.memory().fill(state, {}, list_size(machine, own.convention == ir::Convention::Microsoft));
  machine.store(state, ir::Type::Ptr, Value::of(machine.frame().variadic_arguments));
}

void next_argument(Machine& machine, const Step& step) {
  const Pointer state = machine.use_pointer(step.operands[1]);
  Pointer cursor = read_cursor(machine, state);
  const std::optional<Argument> argument = next_variadic_argument(machine, cursor);
  if (!argument || !travel_alike(argument->type, step.type)) {
    stop_undefined(Fault::VaArgMismatch,
                   fmt::format("va_arg takes {}, but the caller passed {}", describe(step.type),
                               argument ? describe(argument->type) : "no more arguments"));
  }
  machine.store(state, ir::Type::Ptr, Value::of(cursor));
  machine.assign(step.operands[0], argument->value);
}

void end_arguments(Machine& machine, const Step& step) {
  machine.store(machine.use_pointer(step.operands[0]), ir::Type::Ptr, uninitialised);
}

void copy_arguments(Machine& machine, const Step& step) {
  const Pointer destination = machine.use_pointer(step.operands[0]);
  const Pointer source = machine.use_pointer(step.operands[1]);
  machine.memory().move(destination, source,
                        list_size(machine, step.flags.has(ir::Flag::MicrosoftList)));
}

void save_context(Machine& machine, const Step& step) {
  machine.save_context(machine.use_pointer(step.operands[1]));
  machine.assign(step.operands[0], 0);
}

void restore_context(Machine& machine, const Step& step) {
  const Pointer buffer = machine.use_pointer(step.operands[0]);
  machine.restore_context(buffer, machine.use(step.operands[1]));
}

void trap(Machine& /*machine*/, const Step& /*step*/) {
  stop_by_abort("trap");
}

void unreachable(Machine& machine, const Step& /*step*/) {
  constexpr std::string_view message = "control reached a point that was declared unreachable";
  machine.note_language_fault(Fault::UnreachableReached, message);
  stop_by_abort(message);
}

/// Only a barrier to the optimizer, which has no text and leaves its operands as they were.
void assembly(Machine& machine, const Step& step) {
  const ir::AssemblyBlock& block = machine.module().assembly_blocks()[step.assembly()];
  const bool has_output =
      std::any_of(block.operands.begin(), block.operands.end(),
                  [](const ir::AssemblyOperand& each) { return each.constraint.starts_with('='); });
  if (has_output || block.text.find_first_not_of(" \t\n") != std::string_view::npos) {
    stop_unsupported("inline assembly");
  }
}

constexpr Rule control_rows[] = {
    {Op::Label, nothing},
    {Op::Br, branch},
    {Op::CmpBranch, compare_and_branch},
    {Op::Switch, multiway_branch},
    {Op::LoadLabelAddr, label_address},
    {Op::IndirectBranch, computed_branch},
    {Op::ScopeBegin, nothing},
    {Op::ScopeEnd, nothing},
    {Op::BreakTo, break_to},
    {Op::ContinueTo, continue_to},
    {Op::Call, call},
    {Op::Ret, return_value},
    {Op::VaStart, start_arguments},
    {Op::VaArg, next_argument},
    {Op::VaEnd, end_arguments},
    {Op::VaCopy, copy_arguments},
    {Op::Setjmp, save_context},
    {Op::Longjmp, restore_context},
    {Op::Trap, trap},
    {Op::Unreachable, unreachable},
    {Op::Asm, assembly},
    {Op::Fence, nothing},
    {Op::Nop, nothing},
    {Op::Discard, nothing},
    {Op::Prefetch, nothing},
};

}  // namespace

std::span<const Rule> control_rules() {
  return control_rows;
}

}  // namespace lab::reference
