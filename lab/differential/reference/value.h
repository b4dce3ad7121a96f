// The evaluator's values: bits, which of them are uninitialised, and where a pointer came from.
#pragma once

#include <array>
#include <cstdint>

#include "kit/ir/type.h"
#include "kit/support/bits.h"

namespace lab::reference {

namespace ir = kit::ir;
using kit::Int128;
using kit::UInt128;

/// Names the object that a pointer was derived from. Slots are reused, generations are not.
/// Slot 0 is no object, and its generations are the marks below.
struct Provenance {
  uint32_t slot = 0;
  uint32_t generation = 0;

  bool operator==(const Provenance&) const = default;
};

/// Marks the address of a function, which only the evaluator can call.
inline constexpr Provenance function_mark{0, 1};
/// Marks a NaN that arithmetic produced, whose sign and payload are unspecified.
inline constexpr Provenance computed_nan_mark{0, 2};

/// The address is a real one in this process.
struct Pointer {
  uint64_t address = 0;
  Provenance provenance;

  bool is_null() const { return address == 0; }
  uint8_t* host() const { return reinterpret_cast<uint8_t*>(address); }
  Pointer operator+(uint64_t bytes) const { return {address + bytes, provenance}; }
};

/// A scalar, zero-extended. An aggregate is represented by a pointer to its storage.
struct Value {
  UInt128 bits = 0;
  /// The bits that are uninitialised.
  UInt128 unknown = 0;
  Provenance provenance;

  static Value of(Pointer pointer) { return {pointer.address, 0, pointer.provenance}; }
  Pointer pointer() const { return {static_cast<uint64_t>(bits), provenance}; }
};

inline constexpr UInt128 all_bits = ~UInt128{0};
inline constexpr Value uninitialised{0, all_bits, {}};

struct Argument {
  ir::Type type = ir::Type::Void;
  Value value;
};

/// A mask of the low `width` bits, for a width from 0 to 128.
constexpr UInt128 low_bits(unsigned width) {
  return width == 0 ? 0 : all_bits >> (128 - width);
}

struct ScalarMasks {
  UInt128 every_bit = 0;
  UInt128 top_bit = 0;
};

inline constexpr auto scalar_masks = [] {
  std::array<ScalarMasks, static_cast<size_t>(ir::Type::Ptr) + 1> masks{};
  for (size_t index = 0; index < masks.size(); ++index) {
    const UInt128 every_bit = low_bits(ir::bit_width(static_cast<ir::Type>(index)));
    masks[index] = {every_bit, every_bit ^ every_bit >> 1};
  }
  return masks;
}();

constexpr UInt128 unsigned_maximum(ir::Type type) {
  return scalar_masks[static_cast<size_t>(type)].every_bit;
}
/// Also the bits of the signed minimum.
constexpr UInt128 sign_bit(ir::Type type) {
  return scalar_masks[static_cast<size_t>(type)].top_bit;
}
constexpr UInt128 signed_maximum(ir::Type type) {
  return sign_bit(type) - 1;
}
/// `bits` modulo 2^W.
constexpr UInt128 wrap(UInt128 bits, ir::Type type) {
  return bits & unsigned_maximum(type);
}
/// The two's-complement reading of bits that are already wrapped.
constexpr Int128 as_signed(UInt128 bits, ir::Type type) {
  return static_cast<Int128>((bits ^ sign_bit(type)) - sign_bit(type));
}
constexpr bool is_signed_value(Int128 value, ir::Type type) {
  return value + sign_bit(type) <= unsigned_maximum(type);
}

}  // namespace lab::reference
