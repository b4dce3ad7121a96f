// Places the members of a struct or union as GCC does on System V targets, or as Windows wants.
#pragma once

#include <cstdint>
#include <span>

#include "kit/abi/target.h"
#include "kit/lang/c/tree/type.h"
#include "kit/support/arena.h"

namespace kit::lang::c {

struct MemberDeclaration {
  NameId name = NameId::None;
  Place place;
  Type type;
  /// From `_Alignas` or `aligned`; 0 for none.
  uint32_t alignment = 0;
  uint8_t bit_width = 0;
  bool is_bit_field = false;
  bool is_packed = false;
};

struct LayoutRules {
  bool is_packed = false;
  /// From `#pragma pack`; 0 for none.
  uint32_t largest_member_alignment = 0;
  /// From `aligned` on the record; 0 for none.
  uint32_t alignment = 0;
  /// Bit-fields follow Microsoft's rules.
  bool is_microsoft = false;
};

/// Completes `record`. Duplicate names are all kept, next to each other. A size that does not fit
/// 64 bits saturates.
void lay_out_record(RecordType& record, std::span<const MemberDeclaration> members,
                    const LayoutRules& rules, const abi::Target& target, Arena& arena);

}  // namespace kit::lang::c
