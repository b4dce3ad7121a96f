// What the CPUs' relocation tables share: data fields, and helpers for instruction fields.
#pragma once

#include "kit/obj/bytes.h"
#include "kit/obj/relocation_table.h"
#include "kit/support/bits.h"

namespace kit::obj::cpu {

extern const RelocationTable x64_table;
extern const RelocationTable aa64_table;
extern const RelocationTable rv64_table;

#define KIT_RELOCATION_INFO(kind, type, operand, origin, field) \
  {RelocationKind::kind, type, #type, Operand::operand, Origin::origin, field},
#define KIT_FOREIGN_ROW(kind, operand, origin, field) \
  {RelocationKind::kind, 0, #kind, Operand::operand, Origin::origin, field},

using Bytes = std::span<uint8_t>;

constexpr bool is_signed(uint64_t value, unsigned width) {
  return fits_signed(static_cast<int64_t>(value), width);
}

/// Copies `width` bits of `value`, from bit `from` up, to bit `to` of a word.
template <typename Word = uint32_t>
void insert(Bytes bytes, uint64_t value, unsigned from, unsigned width, unsigned to) {
  const uint64_t mask = low_bits_mask(width) << to;
  const uint64_t word = (load<Word>(bytes.data()) & ~mask) | ((value >> from << to) & mask);
  store(bytes.data(), static_cast<Word>(word));
}

enum class Range : uint8_t { Signed, Unsigned, Either };

template <typename Word, Range range>
bool write_data(Bytes bytes, uint64_t value) {
  constexpr unsigned width = sizeof(Word) * 8;
  store(bytes.data(), static_cast<Word>(value));
  return (range != Range::Unsigned && is_signed(value, width)) ||
         (range != Range::Signed && fits_unsigned(value, width));
}

inline bool write_nothing(Bytes /*bytes*/, uint64_t /*value*/) {
  return true;
}

inline constexpr Field no_field = {0, write_nothing};
inline constexpr Field word64 = {8, write_data<uint64_t, Range::Either>};
inline constexpr Field signed32 = {4, write_data<uint32_t, Range::Signed>};
inline constexpr Field unsigned32 = {4, write_data<uint32_t, Range::Unsigned>};
inline constexpr Field either32 = {4, write_data<uint32_t, Range::Either>};
inline constexpr Field signed16 = {2, write_data<uint16_t, Range::Signed>};
inline constexpr Field either16 = {2, write_data<uint16_t, Range::Either>};
inline constexpr Field signed8 = {1, write_data<uint8_t, Range::Signed>};
inline constexpr Field either8 = {1, write_data<uint8_t, Range::Either>};

}  // namespace kit::obj::cpu
