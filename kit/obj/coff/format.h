// COFF objects for Windows, to and from the object model.
#pragma once

#include <cstdint>
#include <string_view>

#include "kit/obj/formats.h"

namespace kit::obj::coff {

extern const Format format;

/// The table of functions, and the records that say how to unwind each.
inline constexpr std::string_view function_table_name = ".pdata";
inline constexpr std::string_view unwind_records_name = ".xdata";

enum Characteristic : uint32_t {
  HoldsCode = 0x00000020,
  HoldsData = 0x00000040,
  HoldsZeros = 0x00000080,
  ForLinker = 0x00000200,
  Removed = 0x00000800,
  Comdat = 0x00001000,
  ManyRelocations = 0x01000000,
  Discardable = 0x02000000,
  Executable = 0x20000000,
  Readable = 0x40000000,
  Writable = 0x80000000,
};

/// A section with no contents yet.
Section describe_section(std::string_view name, uint32_t characteristics);
/// Without the alignment.
uint32_t characteristics_of(const Section& section);

}  // namespace kit::obj::coff
