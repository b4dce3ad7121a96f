// Physical registers, sets of them, and the description of a CPU's register file.
#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "kit/ir/type.h"
#include "kit/support/flag_set.h"
#include "kit/support/id.h"

namespace kit::codegen {

/// Integer registers are 0 to 31 and float registers 32 to 63, each in the CPU's own numbering.
enum class Register : uint8_t { FirstFloat = 32, Limit = 64, None = 255 };
using RegisterSet = FlagSet<Register, uint64_t>;

enum class RegisterClass : uint8_t { Integer, Float };

constexpr Register integer_register(unsigned number) {
  return static_cast<Register>(number);
}
constexpr Register float_register(unsigned number) {
  return static_cast<Register>(to_index(Register::FirstFloat) + number);
}
/// The number that the CPU's encodings use.
constexpr unsigned number_of(Register reg) {
  return to_index(reg) % to_index(Register::FirstFloat);
}
constexpr RegisterClass class_of(Register reg) {
  return reg < Register::FirstFloat ? RegisterClass::Integer : RegisterClass::Float;
}
constexpr RegisterClass class_of(ir::Type type) {
  return ir::is_float(type) ? RegisterClass::Float : RegisterClass::Integer;
}

constexpr RegisterSet set_of(std::span<const Register> registers) {
  RegisterSet set;
  for (const Register reg : registers) {
    set |= reg;
  }
  return set;
}

/// Visits the members in ascending order.
template <typename Visitor>
void for_each_register(RegisterSet set, Visitor visit) {
  for (uint64_t bits = set.bits(); bits != 0; bits &= bits - 1) {
    visit(static_cast<Register>(std::countr_zero(bits)));
  }
}

struct RegisterBank {
  /// Best first, so caller-saved before callee-saved. The target's scratch registers are not here.
  std::span<const Register> allocatable;
  /// Indexed by `abi::Part::position`.
  std::span<const Register> arguments;
  std::span<const Register> results;
  /// Not allocatable. It survives `move` and `store` of `Register` and `Memory` sources, and may
  /// be the destination of `move` and `unary` and the source of `store`.
  Register shuffle;
};

struct RegisterFile {
  RegisterBank integers;
  RegisterBank floats;
  RegisterSet callee_saved;
  /// Left out of allocation in a function that uses it.
  Register frame_pointer;
  /// Caller-saved, carries no argument, and survives the prologue, the epilogue and `copy_bytes`.
  Register indirect_callee;

  constexpr const RegisterBank& bank(RegisterClass which) const {
    return which == RegisterClass::Integer ? integers : floats;
  }
  constexpr RegisterSet caller_saved() const {
    return (set_of(integers.allocatable) | set_of(floats.allocatable)).without(callee_saved);
  }
};

}  // namespace kit::codegen
