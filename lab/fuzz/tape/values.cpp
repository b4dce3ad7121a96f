// Random expressions. Which types an op takes comes from the op table.
#include <algorithm>

#include "lab/fuzz/tape/constants.h"
#include "lab/fuzz/tape/function_writer.h"

namespace lab::fuzz {

namespace {

using ir::Condition;
using ir::Operand;

/// The types that a conversion to `type` may start from.
ir::TypeSet sources_of(const ir::OpInfo& info, ir::Type type) {
  const unsigned width = ir::bit_width(type);
  ir::TypeSet sources;
  for (uint32_t index = 0; index < kit::to_index(ir::Type::Ptr); ++index) {
    const auto source = static_cast<ir::Type>(index);
    const unsigned from = ir::bit_width(source);
    const bool fits[] = {true, width > from, width < from, width == from};
    if (info.second_types.has(source) && fits[kit::to_index(info.format.width_rule)]) {
      sources |= source;
    }
  }
  return sources;
}

}  // namespace

Operand FunctionWriter::value(Type type, int depth) {
  if (ir::is_aggregate(type)) {
    return aggregate_value(type);
  }
  if (type == Type::Ptr) {
    return pointer_value(depth);
  }
  if (depth <= 0) {
    return leaf(type);
  }
  if (plan_.has(Feature::Memory) && type != Type::I1 && type != Type::F80 && choices_.one_in(6)) {
    return load_from_memory(type);
  }
  if (plan_.has(Feature::Branches) && choices_.one_in(24)) {
    return merged_value(type, depth);
  }
  for (FunctionPlan& callee : plan_.functions) {
    if (callee.result.type == type && can_afford(callee) && choices_.one_in(16)) {
      return call(callee);
    }
  }
  return operation(type, depth, {});
}

const FunctionWriter::Variable* FunctionWriter::find_variable(Type type) {
  const size_t start = variables_.empty() ? 0 : choices_.below(variables_.size());
  for (size_t step = 0; step < variables_.size(); ++step) {
    const Variable& variable = variables_[(start + step) % variables_.size()];
    if (variable.local.type() == type) {
      return &variable;
    }
  }
  return nullptr;
}

Operand FunctionWriter::leaf(Type type) {
  if (leaves_are_constant_ || choices_.below(8) < (plan_.has(Feature::Constants) ? 5 : 1)) {
    return constant(type);
  }
  if (!counters_.empty() && ir::is_integer(type) && choices_.one_in(4)) {
    const Operand counter = choices_.pick(counters_).local;
    return builder_.resize(type, counter, choices_.one_in(2));
  }
  if (const Variable* variable = find_variable(type); variable != nullptr && !choices_.one_in(5)) {
    return variable->local;
  }
  return type == Type::I1 ? builder_.convert(Op::Trunc, type, leaf(Type::I32)) : input(type);
}

Operand FunctionWriter::constant(Type type) {
  if (ir::is_float(type) || (type == Type::I128 && choices_.one_in(2))) {
    return builder_.constant(type, random_bits(choices_, type));
  }
  // Many rewrite rules want two constants that are equal, or that add up to the width.
  if (!choices_.one_in(4)) {
    latest_constant_ = static_cast<int64_t>(random_bits(choices_, type));
  } else if (choices_.one_in(3)) {
    latest_constant_ = static_cast<int64_t>(uint64_t{ir::bit_width(type)} - latest_constant_);
  }
  const Operand immediate = builder_.integer(type, latest_constant_);
  return choices_.one_in(8) ? builder_.produce({.op = Op::LoadImm}, type, {immediate}) : immediate;
}

Operand FunctionWriter::input(Type type) {
  if (plan_.scalar_type(type) == Type::Void) {
    return constant(type);
  }
  const bool is_known = plan_.has(Feature::Constants) && choices_.one_in(2);
  const int32_t offset = input_offset(type, choices_.below(inputs_per_type));
  return builder_.load(type, Operand::global(is_known ? plan_.constants : plan_.inputs, offset));
}

Operand FunctionWriter::masked(Type type, int64_t mask) {
  return builder_.binary(Op::And, value(type, choices_.below(2)), builder_.integer(type, mask));
}

Operand FunctionWriter::produce(const ir::Instruction& instruction, Type type, Operand destination,
                                std::initializer_list<Operand> sources) {
  if (destination.is_none()) {
    return builder_.produce(instruction, type, sources);
  }
  std::vector<Operand> operands{destination};
  operands.insert(operands.end(), sources);
  builder_.emit(instruction, operands);
  return destination;
}

Operand FunctionWriter::operation(Type type, int depth, Operand destination) {
  const std::vector<Op>& ops = plan_.ops[kit::to_index(type)];
  if (type == Type::I1 && (ops.empty() || !choices_.one_in(4))) {
    const Comparison test = comparison(depth - 1);
    return produce({.op = Op::Cmp, .variant = as_variant(test.condition)}, type, destination,
                   {test.left, test.right});
  }
  const Op op = ops.empty() ? Op::Copy : choices_.pick(ops);
  const ir::OpInfo& info = ir::info(op);
  if (!info.second_types.empty()) {
    return conversion(op, type, depth, destination);
  }
  if (info.traits.has(ir::Trait::MayTrap)) {
    return division(op, type, depth, destination);
  }
  if (op == Op::Select) {
    return produce({.op = op}, type, destination,
                   {value(Type::I1, depth), value(type, depth - 1), leaf(type)});
  }
  const ir::Instruction instruction{.op = op,
                                    .flags = choices_.one_in(2) ? info.allowed_flags : ir::Flags()};
  const Operand first = value(type, depth - 1);
  if (info.format.slot_count == 2) {
    return produce(instruction, type, destination, {first});
  }
  if (choices_.one_in(16)) {
    return produce(instruction, type, destination, {first.kept(), first});
  }
  const Operand second = choices_.one_in(3) ? constant(type) : value(type, choices_.below(depth));
  return choices_.one_in(6) ? produce(instruction, type, destination, {second, first})
                            : produce(instruction, type, destination, {first, second});
}

Operand FunctionWriter::conversion(Op op, Type type, int depth, Operand destination) {
  const ir::TypeSet sources = sources_of(ir::info(op), type);
  const Type from =
      sources.has(Type::I1) && choices_.one_in(4) ? Type::I1 : plan_.scalar_type(sources);
  if (from == Type::Void) {
    return produce({.op = Op::Copy}, type, destination, {value(type, depth - 1)});
  }
  Operand source = value(from, depth - 1);
  if (op == Op::Bitcast && ir::is_float(from)) {
    source = without_computed_nan(source);
  }
  const bool takes_edges = plan_.has(Feature::TargetEdges) && choices_.one_in(2);
  return produce({.op = op, .flags = takes_edges ? ir::info(op).allowed_flags : ir::Flags()}, type,
                 destination, {source});
}

Operand FunctionWriter::division(Op op, Type type, int depth, Operand destination) {
  const auto number = [&](int64_t bits) { return builder_.integer(type, bits); };
  const Operand dividend = value(type, depth - 1);
  Operand divisor;
  if (choices_.one_in(6)) {
    // A power of two has rules of its own.
    divisor = number(int64_t{1} << choices_.below(std::min(ir::bit_width(type), 64U)));
  } else {
    divisor = choices_.one_in(2) ? constant(type) : value(type, choices_.below(depth));
  }
  bool avoids_edges = false;
  const bool may_trap = plan_.has(Feature::Traps) && choices_.one_in(4);
  if (divisor.is_immediate()) {
    divisor = divisor.value() == 0 && !may_trap ? number(choices_.between(2, 12)) : divisor;
    avoids_edges = divisor.value() != 0 && divisor.value() != -1;
  } else if (!may_trap && choices_.one_in(2)) {
    const Operand is_zero = builder_.compare(Condition::Eq, divisor.kept(), number(0));
    divisor = builder_.select(is_zero, number(-1), divisor);
  } else if (!may_trap) {
    // With one bit set and another clear, it is neither 0 nor -1.
    divisor = builder_.binary(Op::Or, builder_.binary(Op::And, divisor, number(~4)), number(2));
    avoids_edges = true;
  }
  const bool may_take_edges = plan_.has(Feature::TargetEdges) && plan_.has(Feature::Traps);
  const bool is_native = (avoids_edges || may_take_edges) && choices_.one_in(2);
  return produce({.op = op, .flags = is_native ? ir::Flag::TargetDivideEdges : ir::Flags()}, type,
                 destination, {dividend, divisor});
}

Operand FunctionWriter::pointer_value(int depth) {
  const Variable* variable = find_variable(Type::Ptr);
  switch (choices_.below(depth > 0 ? 6 : 3)) {
    case 0:
    case 1:
      if (variable != nullptr) {
        return variable->local;
      }
      [[fallthrough]];
    case 2: {
      const uint64_t row = choices_.below((state_area_size - window_size) / area_alignment + 1);
      return builder_.address_of(Operand::global(plan_.state, row * area_alignment));
    }
    case 3:
      return builder_.produce({.op = Op::Select}, Type::Ptr,
                              {value(Type::I1, 1), pointer_value(0), pointer_value(0)});
    case 4: {
      const Operand address = builder_.convert(Op::Bitcast, Type::I64, pointer_value(depth - 1));
      return builder_.convert(Op::Bitcast, Type::Ptr, address);
    }
    default: {
      const Operand index = masked(Type::I64, 7);
      return builder_.address_of(
          builder_.index_address(Operand::global(plan_.state), index, area_alignment));
    }
  }
}

Operand FunctionWriter::aggregate_value(Type type) {
  if (const Variable* variable = find_variable(type); variable != nullptr && !choices_.one_in(3)) {
    return variable->local;
  }
  const Operand aggregate = builder_.temporary(type);
  for (const ir::Leaf field : plan_.shape_of(type).fields) {
    const Place place = field_of(aggregate, field);
    builder_.store(place.address, value(field.type, 0), place.access);
  }
  return aggregate;
}

/// As C's `?:`. Temporaries of the enclosing expression stay live across its branches.
Operand FunctionWriter::merged_value(Type type, int depth) {
  const ir::LabelId other = builder_.new_label();
  const ir::LabelId end = builder_.new_label();
  const Operand result = builder_.temporary(type);
  branch_if(comparison(0), other);
  builder_.assign(result, value(type, depth - 1));
  builder_.jump(end);
  builder_.place(other);
  builder_.assign(result, leaf(type));
  builder_.place(end);
  return result;
}

void FunctionWriter::overflow_operation() {
  const Op op = choices_.pick({Op::SaddOverflow, Op::UaddOverflow, Op::SsubOverflow,
                               Op::UsubOverflow, Op::SmulOverflow, Op::UmulOverflow});
  const Type type = plan_.integer_type();
  const Operand first = value(type, choices_.below(2));
  const Operand second = choices_.one_in(3) ? constant(type) : leaf(type);
  const Variable* variable = choices_.one_in(2) ? find_variable(type) : nullptr;
  const Operand result = variable != nullptr ? variable->local : builder_.temporary(type);
  const Operand overflowed = builder_.temporary(Type::I1);
  builder_.emit({.op = op}, {result.kept(), overflowed.kept(), first, second});
  if (choices_.one_in(2)) {
    observe(overflowed);
    observe(result);
    return;
  }
  const ir::LabelId skip = builder_.new_label();
  builder_.branch(Condition::Ne, overflowed, builder_.integer(Type::I1, 0), skip);
  observe(result.kept());
  builder_.place(skip);
  builder_.discard(result);
}

/// Work for the constant folder, which otherwise meets most ops with an unknown operand.
void FunctionWriter::constant_operations() {
  leaves_are_constant_ = true;
  for (int64_t count = choices_.between(1, 4); count > 0; --count) {
    const Type type = choices_.one_in(6) ? Type::I1 : choices_.pick(plan_.scalar_types);
    observe(operation(type == Type::Ptr ? Type::I64 : type, 1, {}));
  }
  leaves_are_constant_ = false;
}

/// Such as x + 0, x * 0 and x - x, for the few x that tell them from what algebra makes of them.
void FunctionWriter::float_identities() {
  const Type type = plan_.scalar_type(ir::info(Op::Fadd).main_types);
  const auto special = [&] { return builder_.constant(type, special_float(choices_, type)); };
  const Operand unknown = disguised(special());
  for (int64_t count = choices_.between(1, 4); count > 0; --count) {
    const Op op = choices_.pick({Op::Fadd, Op::Fsub, Op::Fmul, Op::Fdiv});
    const Operand other = choices_.one_in(6) ? unknown.kept() : special();
    observe(choices_.one_in(3) ? builder_.binary(op, other, unknown.kept())
                               : builder_.binary(op, unknown.kept(), other));
  }
  builder_.discard(unknown);
}

/// Such as x * a * b, which rounds otherwise than x * (a * b), and x / a, which is not x * (1 / a).
void FunctionWriter::float_chain() {
  const Type type = plan_.scalar_type(ir::info(Op::Fadd).main_types);
  const auto inexact = [&] { return builder_.constant(type, inexact_float(choices_, type)); };
  const auto any_op = [&] { return choices_.pick({Op::Fadd, Op::Fsub, Op::Fmul, Op::Fdiv}); };
  Operand chain = disguised(inexact());
  Op op = any_op();
  for (int64_t count = choices_.between(2, 4); count > 0; --count) {
    chain = builder_.binary(op, chain, inexact());
    op = choices_.one_in(4) ? any_op() : op;
  }
  observe(chain);
}

/// These ops keep every bit of a NaN, so the result is observed as it is.
void FunctionWriter::exact_float() {
  const Type type = plan_.scalar_type({Type::F32, Type::F64, Type::F128});
  const Type bits = ir::integer_type_of_size(ir::bit_width(type) / 8);
  const Operand number = builder_.convert(Op::Bitcast, type, leaf(bits));
  const Operand result = builder_.unary(choices_.pick({Op::Fneg, Op::Fabs, Op::Copy}), number);
  observe(builder_.convert(Op::Bitcast, bits, result));
}

}  // namespace lab::fuzz
