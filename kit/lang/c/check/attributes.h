// The attributes that kit knows, and what those of one declaration add up to.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "kit/lang/c/tree/entity.h"

namespace kit::lang::c {

enum class AttributeKind : uint8_t {
  // These take no argument, and are kept in `Attributes::flags`.
  Packed,
  TransparentUnion,
  Weak,
  Used,
  Common,
  NoCommon,
  GnuInline,
  AlwaysInline,
  NoInline,
  ReturnsTwice,
  NoReturn,
  MicrosoftAbi,
  SysvAbi,
  MicrosoftStruct,
  GccStruct,
  Deprecated,
  MustUseResult,
  MustTail,

  /// It is kept in `Attributes::flags` too.
  WeakReference,
  Aligned,
  VectorSize,
  Mode,
  Section,
  Alias,
  Visibility,
  Constructor,
  Destructor,
  DllImport,
  DllExport,
  Cleanup,

  /// Leaving it out changes nothing that a correct program can see.
  Ignored,
  /// It would change the program's meaning, and kit does not implement it.
  Refused,
  Unknown,
};

/// `name` may be written as `__name__`.
AttributeKind find_attribute(std::string_view name);

/// What the `mode` attribute asks for.
struct Mode {
  /// In bytes; 0 if there is no such attribute.
  uint8_t size = 0;
  /// The real type of a float or complex mode.
  TypeKind float_kind = TypeKind::Void;
};

struct Attributes {
  FlagSet<AttributeKind, uint32_t> flags;
  Mode mode;
  std::optional<ir::Visibility> visibility;
  /// From `aligned` and `_Alignas`; 0 for none.
  uint32_t alignment = 0;
  uint32_t vector_size = 0;
  Global* cleanup = nullptr;
  /// Lasts as long as the unit.
  const SymbolDetails* details = &no_symbol_details;

  bool has(AttributeKind kind) const { return flags.has(kind); }
};

}  // namespace kit::lang::c
