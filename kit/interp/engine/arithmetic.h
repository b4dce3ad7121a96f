// The operations that compute a value from their operands alone. The edges that the IR leaves to
// the target are those of x86-64, the host.
#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "kit/interp/engine/machine.h"
#include "kit/support/bits.h"

namespace kit::interp::semantics {

template <typename Word>
using Signed = std::make_signed_t<Word>;

template <typename Word>
inline constexpr unsigned width_of = std::numeric_limits<Word>::digits;

template <typename Number>
KIT_ALWAYS_INLINE Number add(Number left, Number right) {
  return left + right;
}

template <typename Number>
KIT_ALWAYS_INLINE Number subtract(Number left, Number right) {
  return left - right;
}

template <typename Number>
KIT_ALWAYS_INLINE Number multiply(Number left, Number right) {
  return left * right;
}

KIT_ALWAYS_INLINE uint64_t bitwise_and(uint64_t left, uint64_t right) {
  return left & right;
}

KIT_ALWAYS_INLINE uint64_t bitwise_or(uint64_t left, uint64_t right) {
  return left | right;
}

KIT_ALWAYS_INLINE uint64_t bitwise_xor(uint64_t left, uint64_t right) {
  return left ^ right;
}

KIT_ALWAYS_INLINE uint64_t add_scaled(uint64_t base, uint64_t displacement, uint64_t index,
                                      uint64_t scale) {
  return base + displacement + index * scale;
}

/// `condition` is 0 or 1. A mask, because the optimizer chose a select to avoid a branch.
KIT_ALWAYS_INLINE uint64_t select(uint64_t condition, uint64_t if_true, uint64_t if_false) {
  return if_false ^ ((if_true ^ if_false) & -condition);
}

template <typename Narrow>
KIT_ALWAYS_INLINE int64_t extend_sign(Narrow value) {
  return value;
}

template <typename Word>
KIT_ALWAYS_INLINE Word shift_left(Word value, Word count) {
  return value << (count % width_of<Word>);
}

template <typename Word>
KIT_ALWAYS_INLINE Word shift_right(Word value, Word count) {
  return value >> (count % width_of<Word>);
}

template <typename Word>
KIT_ALWAYS_INLINE Word shift_right_signed(Signed<Word> value, Word count) {
  return value >> (count % width_of<Word>);
}

template <typename Word>
KIT_ALWAYS_INLINE Word rotate_left(Word value, Word count) {
  return (value << (count % width_of<Word>)) | (value >> (-count % width_of<Word>));
}

template <typename Word>
KIT_ALWAYS_INLINE Word rotate_right(Word value, Word count) {
  return (value >> (count % width_of<Word>)) | (value << (-count % width_of<Word>));
}

template <typename Word>
KIT_ALWAYS_INLINE Word multiply_high(Word left, Word right) {
  using Product = std::conditional_t<sizeof(Word) == sizeof(uint64_t), UInt128, uint64_t>;
  return static_cast<Product>(left) * right >> width_of<Word>;
}

template <typename Word>
KIT_ALWAYS_INLINE Word multiply_high_signed(Signed<Word> left, Signed<Word> right) {
  using Product = std::conditional_t<sizeof(Word) == sizeof(uint64_t), Int128, int64_t>;
  return static_cast<Product>(left) * right >> width_of<Word>;
}

template <typename Word>
KIT_ALWAYS_INLINE Word count_ones(Word value) {
  return std::popcount(value);
}

template <typename Word>
KIT_ALWAYS_INLINE Word count_leading_zeros(Word value) {
  return std::countl_zero(value);
}

template <typename Word>
KIT_ALWAYS_INLINE Word count_trailing_zeros(Word value) {
  return std::countr_zero(value);
}

template <typename Word>
KIT_ALWAYS_INLINE Word swap_bytes(Word value) {
  if constexpr (sizeof(Word) == sizeof(uint64_t)) {
    return __builtin_bswap64(value);
  } else {
    return __builtin_bswap32(value);
  }
}

template <typename Float>
KIT_ALWAYS_INLINE Float divide(Float left, Float right) {
  return left / right;
}

template <typename Float>
KIT_ALWAYS_INLINE Float negate(Float value) {
  return -value;
}

template <typename Float>
KIT_ALWAYS_INLINE Float absolute(Float value) {
  if constexpr (std::is_same_v<Float, float>) {
    return __builtin_fabsf(value);
  } else {
    return __builtin_fabs(value);
  }
}

template <typename Float>
KIT_ALWAYS_INLINE Float square_root(Float value) {
  if constexpr (std::is_same_v<Float, float>) {
    return __builtin_sqrtf(value);
  } else {
    return __builtin_sqrt(value);
  }
}

template <typename To, typename From>
KIT_ALWAYS_INLINE To convert(From value) {
  return static_cast<To>(value);
}

template <typename Float>
KIT_ALWAYS_INLINE Float from_int(int32_t value) {
  return static_cast<Float>(value);
}

template <typename Float>
KIT_ALWAYS_INLINE Float from_long(int64_t value) {
  return static_cast<Float>(value);
}

/// NaN, and whatever is out of range, gives the minimum.
template <typename Integer, typename Float>
KIT_ALWAYS_INLINE Integer truncate(Float value) {
  constexpr Integer minimum = std::numeric_limits<Integer>::min();
  return absolute(value) < -static_cast<Float>(minimum) ? static_cast<Integer>(value) : minimum;
}

template <typename Float>
KIT_ALWAYS_INLINE int32_t to_int(Float value) {
  return truncate<int32_t>(value);
}

template <typename Float>
KIT_ALWAYS_INLINE int64_t to_long(Float value) {
  return truncate<int64_t>(value);
}

/// The type of the operands has the signedness that the condition asks for.
template <typename Number>
KIT_ALWAYS_INLINE bool holds(ir::Condition condition, Number left, Number right) {
  using enum ir::Condition;
  switch (condition) {
    case Eq:
    case OrderedEq:
      return left == right;
    case Ne:
    case UnorderedNe:
      return left != right;
    case LtS:
    case LtU:
    case OrderedLt:
      return left < right;
    case LeS:
    case LeU:
    case OrderedLe:
      return left <= right;
    case GtS:
    case GtU:
    case OrderedGt:
      return left > right;
    case GeS:
    case GeU:
    case OrderedGe:
      return left >= right;
    case OrderedNe:
      return left < right || left > right;
    case UnorderedEq:
      return !(left < right || left > right);
    case UnorderedGe:
      return !(left < right);
    case UnorderedGt:
      return !(left <= right);
    case UnorderedLe:
      return !(left > right);
    case UnorderedLt:
      return !(left >= right);
  }
  return false;
}

template <typename Number, ir::Condition condition>
KIT_ALWAYS_INLINE bool compare(Number left, Number right) {
  return holds(condition, left, right);
}

}  // namespace kit::interp::semantics
