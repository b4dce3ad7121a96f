// Rules for integer and floating-point arithmetic.
#include <bit>
#include <cmath>

#include "kit/opt/rules/simplifier.h"

namespace kit::opt {

namespace {

/// The bits of 1 / value, if value is a power of two and both are normal.
template <typename Float, typename Bits>
std::optional<uint64_t> exact_reciprocal(int64_t bits) {
  const auto value = std::bit_cast<Float>(static_cast<Bits>(bits));
  int exponent = 0;
  if (!std::isnormal(value) || std::fabs(std::frexp(value, &exponent)) != Float{0.5} ||
      !std::isnormal(1 / value)) {
    return std::nullopt;
  }
  return std::bit_cast<Bits>(1 / value);
}

}  // namespace

NodeId Simplifier::rewrite_add(const Term& sum) {
  const Term left = term(sum.left);
  if (sum.constant) {
    const auto addend = static_cast<uint64_t>(*sum.constant);
    if (addend == 0) {
      return sum.left;
    }
    if (left.op == Op::Iadd && left.constant) {
      return make_with(Op::Iadd, left.left, addend + *left.constant);
    }
    if (left.op == Op::Isub && op_of(left.left) == Op::Constant) {
      return make(Op::Isub, constant(sum.type, addend + editor_[left.left].immediate), left.right);
    }
    if (left.op == Op::Not) {
      return make(Op::Isub, constant(sum.type, addend - 1), left.left);
    }
    const auto offset = static_cast<int64_t>(addend + editor_[sum.left].immediate);
    if (is_object_address(left.op) && is_foldable_offset(offset)) {
      return editor_.leaf(left.op, address_type, editor_[sum.left].reference, offset);
    }
    return NodeId::None;
  }
  const Term right = term(sum.right);
  if (right.op == Op::Neg) {
    return make(Op::Isub, sum.left, right.left);
  }
  if (left.op == Op::Neg) {
    return make(Op::Isub, sum.right, left.left);
  }
  if (left.op == Op::Isub && left.right == sum.right) {
    return left.left;
  }
  if (right.op == Op::Isub && right.right == sum.left) {
    return right.left;
  }
  return match_rotation(sum);
}

NodeId Simplifier::rewrite_subtract(const Term& difference) {
  if (difference.constant) {
    return make_with(Op::Iadd, difference.left, -static_cast<uint64_t>(*difference.constant));
  }
  if (difference.left == difference.right) {
    return constant(difference.type, 0);
  }
  const Term left = term(difference.left);
  const Term right = term(difference.right);
  const std::optional<int64_t> minuend = editor_.constant_value(difference.left);
  if (minuend == 0) {
    return make(Op::Neg, difference.right);
  }
  if (right.op == Op::Neg) {
    return make(Op::Iadd, difference.left, right.left);
  }
  if (left.op == Op::Iadd && (left.left == difference.right || left.right == difference.right)) {
    return left.left == difference.right ? left.right : left.left;
  }
  if (right.op == Op::Isub && right.left == difference.left) {
    return right.right;
  }
  if (right.op == Op::Iadd) {
    if (right.left == difference.left) {
      return make(Op::Neg, right.right);
    }
    if (left.op == Op::Iadd && left.left == right.left) {
      return make(Op::Isub, left.right, right.right);
    }
    if (minuend && right.constant) {
      return make(Op::Isub, make(Op::Isub, difference.left, right.right), right.left);
    }
  }
  if (is_object_address(left.op) && right.op == left.op &&
      editor_[difference.left].reference == editor_[difference.right].reference) {
    return editor_.constant(
        difference.type, editor_[difference.left].immediate - editor_[difference.right].immediate);
  }
  return NodeId::None;
}

NodeId Simplifier::rewrite_multiply(const Term& product) {
  if (!product.constant) {
    return NodeId::None;
  }
  const uint64_t factor = *product.constant & product.mask();
  if (std::has_single_bit(factor)) {
    return make_with(Op::Shl, product.left, std::countr_zero(factor));
  }
  if (factor == product.mask()) {
    return make(Op::Neg, product.left);
  }
  const Term left = term(product.left);
  if (left.op == Op::Imul && left.constant) {
    return make_with(Op::Imul, left.left, factor * *left.constant);
  }
  if (left.op == Op::Shl && left.constant) {
    return make_with(Op::Imul, left.left, factor << (*left.constant & (product.width() - 1)));
  }
  return NodeId::None;
}

/// Only divisors that are at no target's edge have rules.
NodeId Simplifier::rewrite_division(const Term& division) {
  const bool is_quotient = division.op == Op::Sdiv || division.op == Op::Udiv;
  if (division.constant == 1) {
    return is_quotient ? division.left : constant(division.type, 0);
  }
  if (division.constant.value_or(0) == 0) {
    return NodeId::None;
  }
  const uint64_t divisor = *division.constant & division.mask();
  if (division.op == Op::Sdiv || division.op == Op::Srem) {
    if (*division.constant < 0) {
      return NodeId::None;
    }
    if (is_non_negative(division.left)) {
      return make(is_quotient ? Op::Udiv : Op::Urem, division.left, division.right);
    }
    const bool is_exact =
        std::has_single_bit(divisor) && (possible_bits(division.left) & (divisor - 1)) == 0;
    return is_exact && is_quotient ? make_with(Op::ShrS, division.left, std::countr_zero(divisor))
                                   : NodeId::None;
  }
  if (possible_bits(division.left) < divisor) {
    return is_quotient ? constant(division.type, 0) : division.left;
  }
  if (std::has_single_bit(divisor)) {
    return is_quotient ? make_with(Op::ShrU, division.left, std::countr_zero(divisor))
                       : make_with(Op::And, division.left, divisor - 1);
  }
  return NodeId::None;
}

/// For the ops that are their own inverse.
NodeId Simplifier::rewrite_negation(const Term& negation) {
  const Term source = term(negation.left);
  if (source.op == negation.op) {
    return source.left;
  }
  if (negation.op == Op::Neg && source.op == Op::Isub) {
    return make(Op::Isub, source.right, source.left);
  }
  return NodeId::None;
}

/// `x * 1` and `x + -0` stay, since they make a signalling NaN quiet.
NodeId Simplifier::rewrite_float(const Term& operation) {
  const bool is_single = operation.type == Type::F32;
  if (operation.op == Op::Fabs) {
    const Term source = term(operation.left);
    return source.op == Op::Fneg || source.op == Op::Fabs ? make(Op::Fabs, source.left)
                                                          : NodeId::None;
  }
  if (!operation.constant) {
    return NodeId::None;
  }
  if (operation.op == Op::Fmul) {
    const int64_t two = is_single ? std::bit_cast<int32_t>(2.0F) : std::bit_cast<int64_t>(2.0);
    return operation.constant == two ? make(Op::Fadd, operation.left, operation.left)
                                     : NodeId::None;
  }
  const std::optional<uint64_t> reciprocal =
      is_single ? exact_reciprocal<float, uint32_t>(*operation.constant)
                : exact_reciprocal<double, uint64_t>(*operation.constant);
  return reciprocal ? make_with(Op::Fmul, operation.left, *reciprocal) : NodeId::None;
}

}  // namespace kit::opt
