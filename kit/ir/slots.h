// What the op table implies about the type of each operand.
#pragma once

#include <cstddef>

#include "kit/ir/op.h"

namespace kit::ir {

/// The slot type of operand `index`, be it in a fixed slot or the value of a case.
constexpr SlotType slot_type_at(const Format& format, size_t index) {
  if (index < format.slot_count) {
    return format.slot_array[index].type;
  }
  return format.rest == Rest::Cases ? SlotType::Main : SlotType::None;
}

/// The one type that a slot takes, or `Void` if that varies from instruction to instruction.
constexpr Type fixed_type(SlotType slot, Type size_type) {
  switch (slot) {
    case SlotType::I1:
      return Type::I1;
    case SlotType::I8:
      return Type::I8;
    case SlotType::I32:
      return Type::I32;
    case SlotType::I64:
      return Type::I64;
    case SlotType::Ptr:
      return Type::Ptr;
    case SlotType::Size:
      return size_type;
    default:
      return Type::Void;
  }
}

}  // namespace kit::ir
