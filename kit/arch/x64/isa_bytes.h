// The byte-level layout that the encoder and the decoder share.
#pragma once

#include "kit/arch/x64/isa.h"

namespace kit::arch::x64 {

inline constexpr uint8_t escape = 0x0f;
inline constexpr uint8_t rex = 0x40;
inline constexpr uint8_t rex_w = 8;
inline constexpr uint8_t rex_r = 4;
inline constexpr uint8_t rex_x = 2;
inline constexpr uint8_t rex_b = 1;

enum Mode : uint8_t { NoDisplacement, ByteDisplacement, WideDisplacement, Direct };
/// In r/m, "a SIB byte follows"; as an index, "none".
inline constexpr unsigned escape_to_sib = 4;
/// With no displacement, in r/m "relative to rip"; as a SIB base, "none".
inline constexpr unsigned escape_to_absolute = 5;

constexpr unsigned low_bits(unsigned reg) {
  return reg % 8;
}

constexpr bool is_extended(unsigned reg) {
  return reg >= 8 && reg < 16;
}

/// ModRM and SIB have the same shape.
constexpr uint8_t pack(unsigned top, unsigned middle, unsigned bottom) {
  return static_cast<uint8_t>(top << 6 | low_bits(middle) << 3 | low_bits(bottom));
}

struct Unpacked {
  unsigned top;
  unsigned middle;
  unsigned bottom;
};

constexpr Unpacked unpack(unsigned byte) {
  return {byte >> 6, low_bits(byte >> 3), low_bits(byte)};
}

/// The prefix that shows the operand size, or 0.
constexpr uint8_t prefix_of(const FormInfo& form, unsigned size) {
  constexpr auto operand_size = static_cast<uint8_t>(Prefix::OperandSize);
  switch (form.sizing) {
    case Sizing::Integer:
    case Sizing::IntegerOrByte:
      return size == 2 ? operand_size : 0;
    case Sizing::Scalar:
      return static_cast<uint8_t>(size == 8 ? Prefix::RepeatWhileUnequal : Prefix::Repeat);
    case Sizing::Packed:
      return size == 8 ? operand_size : 0;
    default:
      return 0;
  }
}

constexpr bool is_wide(const FormInfo& form, unsigned size) {
  return form.sizing == Sizing::Quad ||
         (size == 8 && form.sizing >= Sizing::Integer && form.sizing <= Sizing::Transfer);
}

constexpr unsigned opcode_of(const FormInfo& form, unsigned size) {
  return form.opcode - (form.sizing == Sizing::IntegerOrByte && size == 1 ? 1 : 0);
}

}  // namespace kit::arch::x64
