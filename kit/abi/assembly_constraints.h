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

/// The instructions with which `asm goto` tells the code after it which way it went.
struct AssemblyIdioms {
  /// A format whose `{0}` is the name of a register operand, and whose `{1}` is a small number.
  std::string_view load_number;
  std::string_view jump;
};

constexpr AssemblyIdioms assembly_idioms(const Target& target) {
  switch (target.architecture) {
    case Architecture::Aa64:
      return {"mov %w[{0}], #{1}", "b"};
    case Architecture::Rv64:
      return {"li %[{0}], {1}", "j"};
    default:
      return {"movl ${1}, %[{0}]", "jmp"};
  }
}

}  // namespace kit::abi
