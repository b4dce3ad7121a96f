// What a front end must know of a CPU's inline assembly, before any backend is involved.
#pragma once

#include <string_view>

#include "kit/abi/target.h"

namespace kit::abi {

/// The constraint letters that ask for an operand in memory.
constexpr std::string_view memory_constraints(const Target& target) {
  switch (target.architecture) {
    case Architecture::Aa64:
      return "moV<>Q";
    case Architecture::Rv64:
      return "moV<>A";
    default:
      return "moV<>";
  }
}

}  // namespace kit::abi
