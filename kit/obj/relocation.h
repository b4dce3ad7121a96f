// The kinds of relocation, apart from any object format's numbers for them.
#pragma once

#include <cstdint>

#include "kit/obj/cpu/aa64.h"
#include "kit/obj/cpu/rv64.h"
#include "kit/obj/cpu/x64.h"

// What Mach-O or COFF has on every CPU, and ELF lacks. Columns: kind, operand, origin, field.
#define KIT_FOREIGN_RELOCATIONS(ROW)                                                          \
  ROW(ImageRelative32, Symbol, Image, unsigned32)                                             \
  ROW(SectionRelative32, Symbol, Section, unsigned32)                                         \
  /* The number of the symbol's section. */                                                   \
  ROW(SectionNumber16, Nothing, Zero, either16)                                               \
  /* The symbol is taken from the value of the next relocation, which has the same offset. */ \
  ROW(Subtracted, Nothing, Zero, no_field)

namespace kit::obj {

/// S is the symbol's address, A the addend and P the address of the field. A CPU's own kinds are
/// the rows of its table in `cpu/`; relocation_table.h says how to read a row.
enum class RelocationKind : uint8_t {
  None,
  /// S + A.
  Absolute64,
  Absolute32,
  /// S + A - P.
  Relative32,
#define KIT_ROW(kind, ...) kind,
  KIT_FOREIGN_RELOCATIONS(KIT_ROW) KIT_X64_FOREIGN_RELOCATIONS(KIT_ROW)
      KIT_AA64_FOREIGN_RELOCATIONS(KIT_ROW) KIT_X64_RELOCATIONS(KIT_ROW)
          KIT_AA64_RELOCATIONS(KIT_ROW) KIT_RV64_RELOCATIONS(KIT_ROW)
#undef KIT_ROW
};

}  // namespace kit::obj
