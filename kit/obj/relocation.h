// The kinds of relocation, apart from any object format's numbers for them.
#pragma once

#include <cstdint>

#include "kit/obj/cpu/aa64.h"
#include "kit/obj/cpu/rv64.h"
#include "kit/obj/cpu/x64.h"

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
  KIT_X64_RELOCATIONS(KIT_ROW) KIT_AA64_RELOCATIONS(KIT_ROW) KIT_RV64_RELOCATIONS(KIT_ROW)
#undef KIT_ROW
};

}  // namespace kit::obj
