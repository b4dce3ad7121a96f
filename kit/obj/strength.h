// Which of several symbols of one name a link keeps.
#pragma once

#include <cstdint>

#include "kit/obj/object.h"

namespace kit::obj {

/// The greatest wins, and among equals the first. Two that are `Strong` are an error.
enum class Strength : uint8_t { Undefined, Weak, Common, Strong };

inline Strength strength(const Symbol& symbol) {
  if (!symbol.is_defined()) {
    return Strength::Undefined;
  }
  if (symbol.common) {
    return Strength::Common;
  }
  return symbol.binding == Binding::Weak ? Strength::Weak : Strength::Strong;
}

}  // namespace kit::obj
