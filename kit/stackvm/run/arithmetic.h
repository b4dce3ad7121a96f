// The stack loop's arithmetic, on words whose unused bits are zero. The edges are the IR's portable
// ones, and the caller has ruled out an integer division by zero.
#pragma once

#include <bit>
#include <cmath>
#include <limits>
#include <type_traits>

#include "kit/stackvm/format/instruction.h"
#include "kit/stackvm/object.h"
#include "kit/support/bits.h"

namespace kit::stackvm::arithmetic {

/// A float of its own width, or any other value as a signed 64-bit integer.
template <Kind kind>
auto unpack(Word word) {
  if constexpr (kind == Kind::F32) {
    return std::bit_cast<float>(static_cast<uint32_t>(word));
  } else if constexpr (kind == Kind::F64) {
    return std::bit_cast<double>(word);
  } else {
    return sign_extend(word, bit_width(kind));
  }
}

template <Kind kind, typename Value>
Word pack(Value value) {
  if constexpr (kind == Kind::F32) {
    return std::bit_cast<uint32_t>(static_cast<float>(value));
  } else if constexpr (kind == Kind::F64) {
    return std::bit_cast<Word>(static_cast<double>(value));
  } else {
    return static_cast<Word>(value) & low_bits_mask(bit_width(kind));
  }
}

template <typename Value>
bool compare(Operation operation, Value left, Value right) {
  switch (operation) {
    case Operation::Equal:
      return left == right;
    case Operation::Unequal:
      return left != right;
    case Operation::Less:
      return left < right;
    case Operation::LessOrEqual:
      return left <= right;
    case Operation::Greater:
      return left > right;
    default:
      return left >= right;
  }
}

template <typename Float>
Float compute_float(Operation operation, Float left, Float right) {
  switch (operation) {
    case Operation::Add:
      return left + right;
    case Operation::Subtract:
      return left - right;
    case Operation::Multiply:
      return left * right;
    default:
      return left / right;
  }
}

inline Word compute_integer(Operation operation, unsigned width, Word left, Word right) {
  const int64_t signed_left = sign_extend(left, width);
  const int64_t signed_right = sign_extend(right, width);
  switch (operation) {
    case Operation::Add:
      return left + right;
    case Operation::Subtract:
      return left - right;
    case Operation::Multiply:
      return left * right;
    case Operation::Divide:
      return signed_right == -1 ? 0 - left : static_cast<Word>(signed_left / signed_right);
    case Operation::Remainder:
      return signed_right == -1 ? 0 : signed_left % signed_right;
    case Operation::ShiftLeft:
      return left << right % width;
    case Operation::ShiftRight:
      return left >> right % width;
    case Operation::ShiftSigned:
      return signed_left >> right % width;
    case Operation::And:
      return left & right;
    case Operation::Or:
      return left | right;
    default:
      return left ^ right;
  }
}

template <Operation operation, Kind kind>
Word binary(Word left, Word right) {
  if constexpr (is_comparison(operation)) {
    return compare(operation, unpack<kind>(left), unpack<kind>(right));
  } else if constexpr (is_float(kind)) {
    return pack<kind>(compute_float(operation, unpack<kind>(left), unpack<kind>(right)));
  } else {
    return pack<kind>(compute_integer(operation, bit_width(kind), left, right));
  }
}

template <typename Integer, typename Float>
Integer saturate(Float value) {
  using Limits = std::numeric_limits<Integer>;
  constexpr auto least = static_cast<Float>(Limits::min());
  if (std::isnan(value)) {
    return 0;
  }
  if (value < least || value >= -least) {
    return value < 0 ? Limits::min() : Limits::max();
  }
  return static_cast<Integer>(value);
}

template <Operation operation, Kind from, Kind to>
Word unary(Word word) {
  if constexpr (operation == Operation::Negate && is_float(to)) {
    return word ^ Word { 1 } << (bit_width(to) - 1);
  } else if constexpr (operation == Operation::Negate) {
    return pack<to>(0 - word);
  } else if constexpr (operation == Operation::Invert) {
    return pack<to>(~word);
  } else if constexpr (operation == Operation::Not) {
    return word ^ 1;
  } else if constexpr (operation == Operation::ZeroExtend || operation == Operation::Reinterpret) {
    return word;
  } else if constexpr (operation == Operation::ToInteger) {
    using Integer = std::conditional_t<to == Kind::I32, int32_t, int64_t>;
    return pack<to>(saturate<Integer>(unpack<from>(word)));
  } else {
    return pack<to>(unpack<from>(word));
  }
}

}  // namespace kit::stackvm::arithmetic
