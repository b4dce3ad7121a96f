// What Mach-O and COFF leave to be read from an AArch64 instruction, where ELF has a type for it.
#pragma once

#include <cstdint>

#include "kit/obj/relocation.h"

namespace kit::obj::cpu {

constexpr bool aa64_is_access(uint32_t instruction) {
  constexpr uint32_t class_mask = 0x3b000000;
  constexpr uint32_t unsigned_offset_class = 0x39000000;
  return (instruction & class_mask) == unsigned_offset_class;
}

/// The logarithm of the size of a load or store.
constexpr unsigned aa64_access_scale(uint32_t instruction) {
  constexpr uint32_t whole_vector = 0x04800000;
  constexpr unsigned size_bit = 30;
  return (instruction & whole_vector) == whole_vector ? 4 : instruction >> size_bit;
}

/// The kind that puts an address's low 12 bits in this `add`, load or store.
constexpr RelocationKind aa64_low12_kind(uint32_t instruction) {
  const auto first_access = static_cast<unsigned>(RelocationKind::Aa64Access8Low12);
  return aa64_is_access(instruction)
             ? static_cast<RelocationKind>(first_access + aa64_access_scale(instruction))
             : RelocationKind::Aa64AddLow12;
}

/// The kind for this `bl` or `b`.
constexpr RelocationKind aa64_branch26_kind(uint32_t instruction) {
  constexpr uint32_t links = 0x80000000;
  return (instruction & links) != 0 ? RelocationKind::Aa64Call26 : RelocationKind::Aa64Jump26;
}

}  // namespace kit::obj::cpu
