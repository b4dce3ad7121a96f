// The kinds of relocation, apart from any object format's numbers for them.
#pragma once

#include <cstdint>

namespace kit::obj {

/// S is the symbol's address, A the addend and P the address of the field.
enum class RelocationKind : uint8_t {
  None,
  /// S + A.
  Absolute64,
  Absolute32,
  /// S + A - P.
  Relative32,
  /// S + A - P, through a stub if S is in another image.
  X64Call32,
  /// The address of S's GOT entry + A - P, in a `mov` with a REX prefix that may become a `lea`.
  X64GotLoad32,
  /// S + A as an offset from the thread pointer.
  X64ThreadOffset32,
  /// The address of a GOT entry that holds S's offset from the thread pointer, + A - P.
  X64GotThreadOffset32,
  /// The address of the GOT entries that `__tls_get_addr` takes for S, + A - P.
  X64TlsGeneralDynamic32,
};

}  // namespace kit::obj
