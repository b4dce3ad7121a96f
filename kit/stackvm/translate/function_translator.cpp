#include "kit/stackvm/translate/function_translator.h"

#include "kit/stackvm/check/stages.h"

namespace kit::stackvm {

using ir::Operand;

namespace {

/// Inlining a long function would swell its caller's native frame, which `stack_cost` cannot see.
constexpr size_t longest_inlined_function = 400;

}  // namespace

FunctionTranslator::FunctionTranslator(const Program& program, const ModulePlan& plan,
                                       uint32_t number, cg::Builder& builder)
    : program_(program),
      types_(program.types),
      module_(plan),
      function_(program.functions[number]),
      plan_(plan.functions[number]),
      builder_(builder),
      labels_(function_.steps.size()),
      step_(function_.steps.data()) {}

bool FunctionTranslator::translate() {
  begin();
  for (uint32_t index = 0; index < function_.steps.size(); ++index) {
    step_ = &function_.steps[index];
    if (!step_->is_reached) {
      continue;
    }
    if (step_->starts_block) {
      builder_.place(label_of_step(index));
    }
    if (ends_block(step_->operation())) {
      translate_control();
    } else {
      translate_step();
    }
  }
  place_throw_labels();
  builder_.end_function();
  return may_throw_;
}

void FunctionTranslator::begin() {
  std::vector<ir::LocalDescriptor> parameters;
  for (const ir::Parameter& parameter : builder_.module().signature(plan_.signature).parameters) {
    parameters.push_back({.type = parameter.type, .never_addressed = true});
    variables_.push_back(
        Operand::local(parameter.type, static_cast<ir::LocalId>(parameters.size())));
  }
  const bool is_long = function_.steps.size() > longest_inlined_function;
  builder_.begin_function({plan_.symbol, plan_.signature,
                           is_long ? ir::InlinePolicy::Never : ir::InlinePolicy::Default},
                          parameters);
  roots_ = plan_.takes_roots ? variables_[function_.parameter_count] : Operand();
  free_slots_ = plan_.takes_free_slots ? variables_.back() : Operand();
  variables_.resize(function_.parameter_count);
  for (size_t slot = function_.parameter_count; slot < function_.variables.size(); ++slot) {
    const TypeId declared = function_.variables[slot];
    const ir::Type type = declared == TypeId::None ? ir::Type::I64 : type_of(declared);
    variables_.push_back(builder_.variable({.type = type, .never_addressed = true}));
    builder_.assign(variables_.back(), constant_of(builder_, type, function_.initial_values[slot]));
  }
  if (function_.stack_cost != 0) {
    builder_.assign(free_slots_, builder_.binary(ir::Op::Isub, free_slots_,
                                                 builder_.size(function_.stack_cost)));
    builder_.branch(Condition::LtS, free_slots_, builder_.size(0),
                    throw_label(StandardClass::StackOverflow));
  }
}

Operand FunctionTranslator::stack_slot(uint32_t index, ir::Type type) {
  Operand& slot = stack_slots_[{index, type}];
  if (slot.is_none()) {
    slot = builder_.variable({.type = type, .never_addressed = true});
  }
  return slot;
}

const StackEntry& FunctionTranslator::entry(int64_t depth) const {
  StackId id = step_->stack;
  for (; depth > 0; --depth) {
    id = function_.stacks[id].below;
  }
  return function_.stacks[id];
}

Operand FunctionTranslator::top(int64_t depth) {
  const StackEntry& found = entry(depth);
  return stack_slot(found.depth - 1, type_of(found.type));
}

void FunctionTranslator::push(Operand value, uint32_t above) {
  builder_.assign(stack_slot(function_.stacks[step_->kept].depth + above, value.type()), value);
}

Operand FunctionTranslator::constant_object(uint32_t place) {
  return builder_.address_of(
      Operand::global(module_.constants, static_cast<int32_t>(place) * word_size));
}

ir::LabelId FunctionTranslator::label_of_step(uint32_t index) {
  if (labels_[index] == ir::LabelId::None) {
    labels_[index] = builder_.new_label();
  }
  return labels_[index];
}

ir::LabelId FunctionTranslator::label_of_block(int64_t block) {
  return label_of_step(function_.step_of_block[block]);
}

void FunctionTranslator::translate_step() {
  const OpcodeInfo& row = info(step_->instruction.opcode);
  const int64_t immediate = step_->instruction.immediates[0];
  const uint32_t subject = step_->subject;
  switch (row.operation) {
    case Operation::Constant:
      return push(constant_of(builder_, ir_type_of(row.result),
                              row.opcode == Opcode::True ? 1 : immediate));
    case Operation::Null:
      return push(Operand::immediate(ir::Type::Ptr, null_value));
    case Operation::Uninitialized:
      return push(Operand::immediate(ir::Type::Ptr, uninitialized_value));
    case Operation::Label:
      return push(constant_of(builder_, ir_type_of(Kind::Label), first_label_value + immediate));
    case Operation::String:
    case Operation::DynamicClass:
    case Operation::DynamicVariable:
    case Operation::DynamicFlags:
      return push(constant_object(subject));
    case Operation::Duplicate:
      return push(top(immediate));
    case Operation::Swap: {
      const Operand below = builder_.snapshot(top(1));
      push(top(0));
      return push(below, 1);
    }
    case Operation::LoadLocal:
      return push_checked(variables_[subject], function_.is_checked[subject] != 0);
    case Operation::StoreLocal:
      return builder_.assign(variables_[subject], top());
    case Operation::LoadGlobal:
      return push_checked(builder_.load(type_of(step_->result), module_.globals[subject]),
                          types_.needs_initializing(step_->result));
    case Operation::StoreGlobal:
      return builder_.store(module_.globals[subject], top());
    case Operation::LoadField:
      return load_field();
    case Operation::StoreField:
      return store_field();
    case Operation::Allocate:
      return allocate();
    case Operation::Call:
    case Operation::CallVirtual:
      return call();
    case Operation::CheckedCast:
      return branch_unless_cast_passes(throw_label(StandardClass::Cast));
    default:
      // The rest that are not arithmetic change only types.
      if (is_binary(row.operation)) {
        translate_binary(row);
      } else if (is_unary(row.operation)) {
        translate_unary(row);
      }
  }
}

void FunctionTranslator::translate_control() {
  const auto [first, second] = step_->instruction.immediates;
  switch (step_->operation()) {
    case Operation::Return:
      return builder_.return_value(top());
    case Operation::Throw:
      return deliver(step_->enclosing_try, non_null_object(0));
    case Operation::BranchToLabel:
      for (const uint32_t block : successors(types_, function_, *step_)) {
        builder_.branch(Condition::Eq, top(),
                        constant_of(builder_, top().type(), first_label_value + block),
                        label_of_block(block));
      }
      return builder_.emit({.op = ir::Op::Unreachable}, {});
    case Operation::BranchIf:
      builder_.branch(Condition::Eq, top(), Operand::immediate(top().type(), 0),
                      label_of_block(second));
      break;
    case Operation::CastAndBranch:
      branch_unless_cast_passes(label_of_block(second));
      break;
    default:
      break;
  }
  builder_.jump(label_of_block(first));
}

/// An expectation that is plainly wrong tells the optimizer that a place is rarely reached.
void FunctionTranslator::mark_cold() {
  builder_.discard(builder_.produce({.op = ir::Op::Expect}, ir::Type::I64,
                                    {builder_.size(0), builder_.size(1)}));
}

ir::LabelId FunctionTranslator::throw_label(Thrown thrown) {
  ir::LabelId& label = throw_labels_[{step_->enclosing_try, thrown}];
  if (label == ir::LabelId::None) {
    label = builder_.new_label();
  }
  return label;
}

void FunctionTranslator::throw_if_equal(Operand value, Word bits, StandardClass exception) {
  builder_.branch(Condition::Eq, value.kept(), constant_of(builder_, value.type(), bits),
                  throw_label(exception));
}

void FunctionTranslator::deliver(TryId enclosing_try, Operand exception) {
  if (enclosing_try == TryId::None) {
    builder_.store(Operand::global(module_.thrown), exception);
    return leave_by_exception();
  }
  const Try& handler = function_.tries[enclosing_try];
  builder_.assign(stack_slot(handler.floor, ir::Type::Ptr), exception);
  builder_.jump(label_of_block(handler.handler_block));
}

void FunctionTranslator::leave_by_exception() {
  may_throw_ = true;
  builder_.return_value(constant_of(builder_, type_of(function_.result), 0));
}

void FunctionTranslator::place_throw_labels() {
  for (const auto& [key, label] : throw_labels_) {
    const auto [enclosing_try, thrown] = key;
    builder_.place(label);
    mark_cold();
    if (thrown) {
      deliver(enclosing_try, constant_object(Program::exception_constant(*thrown)));
    } else if (enclosing_try == TryId::None) {
      leave_by_exception();
    } else {
      const Operand exception = builder_.load(ir::Type::Ptr, Operand::global(module_.thrown));
      builder_.store(Operand::global(module_.thrown),
                     Operand::immediate(ir::Type::Ptr, null_value));
      deliver(enclosing_try, exception);
    }
  }
}

bool translate_function(const Program& program, const ModulePlan& plan, uint32_t number,
                        cg::Builder& builder) {
  return FunctionTranslator(program, plan, number, builder).translate();
}

}  // namespace kit::stackvm
