// Relocatable Mach-O files (64-bit), to and from the object model. A section's name there is
// `SEGMENT,SECTION`.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "kit/obj/formats.h"

namespace kit::obj::macho {

extern const Format format;

inline constexpr std::string_view compact_unwind_name = "__LD,__compact_unwind";
inline constexpr std::string_view thread_variables_name = "__DATA,__thread_vars";

/// The low byte of a section's flags.
enum SectionType : uint8_t {
  Regular = 0x00,
  ZeroFill = 0x01,
  StringLiterals = 0x02,
  Literals4 = 0x03,
  Literals8 = 0x04,
  InitFunctions = 0x09,
  TermFunctions = 0x0a,
  Coalesced = 0x0b,
  LargeZeroFill = 0x0c,
  Literals16 = 0x0e,
  ThreadRegular = 0x11,
  ThreadZeroFill = 0x12,
  ThreadVariables = 0x13,
};

enum SectionAttribute : uint32_t {
  PureInstructions = 0x80000000,
  NoTableOfContents = 0x40000000,
  StripStaticSymbols = 0x20000000,
  NoDeadStrip = 0x10000000,
  LiveSupport = 0x08000000,
  Debug = 0x02000000,
  SomeInstructions = 0x00000400,
};

/// A section with no contents yet. `flags` is a type with attributes.
Section describe_section(std::string_view name, uint32_t flags);
uint32_t flags_of(const Section& section);

}  // namespace kit::obj::macho
