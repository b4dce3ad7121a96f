// Complex and vector values. Each is an aggregate, and is worked on one element at a time.
#include "kit/lang/c/lower/function_lowering.h"

namespace kit::lang::c {

using ir::Op;
using ir::Operand;

/// A scalar stands for a vector that has it in every lane. `composite` is not consumed.
Operand FunctionLowering::lane(Operand composite, Type lane_type, uint64_t index) {
  if (!ir::is_aggregate(composite.type())) {
    return composite.kept();
  }
  return builder_.load(lane_type->machine,
                       Operand::storage(composite.local_id(), index * lane_type->size));
}

void FunctionLowering::set_lane(Operand composite, Type lane_type, uint64_t index, Operand scalar) {
  builder_.store(Operand::storage(composite.local_id(), index * lane_type->size), scalar);
}

FunctionLowering::ComplexParts FunctionLowering::split(Operand source, Type complex) {
  if (!ir::is_aggregate(source.type())) {
    return {source};
  }
  const ComplexParts parts{lane(source, complex->element, 0), lane(source, complex->element, 1)};
  builder_.discard(source);
  return parts;
}

Operand FunctionLowering::join(Type complex, ComplexParts parts) {
  const Type part = complex->element;
  const Operand result = builder_.temporary(types_.of(complex));
  set_lane(result, part, 0, parts.real);
  set_lane(result, part, 1, parts.imaginary.is_none() ? zero(part->machine) : parts.imaginary);
  return result;
}

Operand FunctionLowering::convert_complex(Operand source, Type from, Type to) {
  const Type from_part = from->is_complex() ? from->element : from;
  ComplexParts parts = split(source, from);
  if (!to->is_complex()) {
    builder_.discard(parts.imaginary);
    return convert(parts.real, from_part, to);
  }
  parts.real = convert(parts.real, from_part, to->element);
  if (!parts.imaginary.is_none()) {
    parts.imaginary = convert(parts.imaginary, from_part, to->element);
  }
  return join(to, parts);
}

/// `~` gives the conjugate.
Operand FunctionLowering::complex_unary(Operator op, Type type, Operand source) {
  ComplexParts parts = split(source, type);
  if (op == Operator::Negate) {
    parts.real = negate(type->element, parts.real);
  }
  parts.imaginary = negate(type->element, parts.imaginary);
  return join(type, parts);
}

Operand FunctionLowering::complex_arithmetic(Operator op, Type type, Operand left, Operand right) {
  const Type part = type->element;
  auto [a, b] = split(left, type);
  const auto [c, d] = split(right, type);
  if (op == Operator::Add || op == Operator::Subtract) {
    const Operand real = arithmetic(op, part, a, c);
    if (b.is_none()) {
      return join(type, {real, op == Operator::Add ? d : negate(part, d)});
    }
    return join(type, {real, d.is_none() ? b : arithmetic(op, part, b, d)});
  }
  if (d.is_none()) {
    return join(type, {arithmetic(op, part, a, c.kept()), arithmetic(op, part, b, c)});
  }
  if (b.is_none() && op == Operator::Multiply) {
    return join(type, {arithmetic(op, part, a.kept(), c), arithmetic(op, part, a, d)});
  }
  return complex_product(op, type, {a, b.is_none() ? zero(part->machine) : b}, {c, d});
}

/// Multiplies or divides two complex numbers.
Operand FunctionLowering::complex_product(Operator op, Type type, ComplexParts left,
                                          ComplexParts right) {
  using enum Operator;
  const Type part = type->element;
  const auto [a, b] = left;
  const auto [c, d] = right;
  if (part->is_float()) {
    // libgcc's routines recover the infinities that the plain formulas turn into NaNs.
    static constexpr std::string_view routines[][2] = {{"__mulsc3", "__divsc3"},
                                                       {"__muldc3", "__divdc3"},
                                                       {"__mulxc3", "__divxc3"},
                                                       {"__multc3", "__divtc3"}};
    return call_library(routines[to_index(part->float_format())][op == Divide ? 1 : 0],
                        {types_.of(type)}, {a, b, c, d});
  }
  const auto sum_of_products = [&](Operator sign, Operand w, Operand x, Operand y, Operand z) {
    const Operand first = arithmetic(Multiply, part, w.kept(), x.kept());
    return arithmetic(sign, part, first, arithmetic(Multiply, part, y.kept(), z.kept()));
  };
  ComplexParts result{sum_of_products(op == Multiply ? Subtract : Add, a, c, b, d),
                      sum_of_products(op == Multiply ? Add : Subtract, b, c, a, d)};
  if (op == Divide) {
    const Operand norm = sum_of_products(Add, c, c, d, d);
    result = {arithmetic(Divide, part, result.real, norm.kept()),
              arithmetic(Divide, part, result.imaginary, norm)};
  }
  for (const Operand operand : {a, b, c, d}) {
    builder_.discard(operand);
  }
  return join(type, result);
}

Operand FunctionLowering::compare_complex(Operator op, Type type, Operand left, Operand right) {
  const Type part = type->element;
  const auto [a, b] = split(left, type);
  const auto [c, d] = split(right, type);
  const auto differ = [&](Operand first, Operand second) {
    return builder_.resize(ir::Type::I32, compare(Operator::NotEqual, part, first, second), false);
  };
  const Operand real = differ(a, c);
  const Operand either =
      builder_.binary(Op::Or, real, differ(b, d.is_none() ? zero(part->machine) : d));
  return builder_.compare(op == Operator::Equal ? ir::Condition::Eq : ir::Condition::Ne, either,
                          zero(ir::Type::I32));
}

Operand FunctionLowering::vector_unary(Operator op, Type type, Operand source) {
  const Override wraps(wraps_, true);
  const Type element = type->element;
  const Operand result = builder_.temporary(types_.of(type));
  for (uint64_t index = 0; index < type->lane_count(); ++index) {
    const Operand scalar = lane(source, element, index);
    set_lane(result, element, index,
             op == Operator::Negate ? negate(element, scalar) : builder_.unary(Op::Not, scalar));
  }
  builder_.discard(source);
  return result;
}

Operand FunctionLowering::vector_binary(Operator op, Type operand_type, Type result_type,
                                        Operand left, Operand right) {
  const Override wraps(wraps_, true);
  const Type element = operand_type->element;
  const Operand result = builder_.temporary(types_.of(result_type));
  for (uint64_t index = 0; index < operand_type->lane_count(); ++index) {
    const Operand first = lane(left, element, index);
    const Operand second = lane(right, element, index);
    // A comparison that holds sets every bit of its lane.
    set_lane(result, element, index,
             is_comparison(op) ? builder_.resize(result_type->element->machine,
                                                 compare(op, element, first, second), true)
                               : arithmetic(op, element, first, second));
  }
  builder_.discard(left);
  builder_.discard(right);
  return result;
}

}  // namespace kit::lang::c
