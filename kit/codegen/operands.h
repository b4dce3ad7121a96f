// The physical operands that the drivers hand to a `NativeTarget`.
#pragma once

#include <cstdint>

#include "kit/codegen/registers.h"
#include "kit/ir/op.h"
#include "kit/obj/object.h"

namespace kit::codegen {

/// A place in the present function's code.
enum class Label : uint32_t { None };

enum class AddressBase : uint8_t {
  Register,
  /// The top of the frame's area for slots, aligned to 16. Displacements are negative.
  Frame,
  /// This function's first stack argument.
  Incoming,
  /// The stack pointer, where a callee's stack arguments begin.
  Outgoing,
  /// A symbol known to be in the same image.
  Symbol,
  /// A symbol that may be anywhere, so its address comes from the GOT. It is never accessed
  /// directly: only its address is taken.
  FarSymbol,
};

/// base + index * 2^scale_log2 + displacement. Any displacement is allowed with a frame base, and
/// the target builds the large ones in a scratch register.
struct Address {
  AddressBase base_kind = AddressBase::Register;
  Register base = Register::None;
  Register index = Register::None;
  uint8_t scale_log2 = 0;
  int32_t displacement = 0;
  obj::SymbolId symbol = obj::SymbolId::None;

  static constexpr Address at(Register pointer, int32_t offset = 0) {
    return {.base = pointer, .displacement = offset};
  }
  static constexpr Address in(AddressBase area, int32_t offset) {
    return {.base_kind = area, .displacement = offset};
  }
  constexpr Address operator+(int64_t bytes) const {
    Address moved = *this;
    moved.displacement += static_cast<int32_t>(bytes);
    return moved;
  }
  constexpr bool has_index() const { return index != Register::None; }
  constexpr bool uses(Register reg) const { return base == reg || index == reg; }
  constexpr bool operator==(const Address&) const = default;
};

enum class SourceKind : uint8_t {
  None,
  Register,
  /// An integer, sign-extended, or the bits of a float.
  Immediate,
  /// The value at `address`.
  Memory,
  /// `address` itself.
  AddressOf,
  /// The address of a label.
  Label,
};

/// A typed value and where to get it. A `Register` or `Memory` source can also be a destination.
/// Pointers have the type i64. The bits of a register above an i8 or i16 mean nothing.
struct Source {
  SourceKind kind = SourceKind::None;
  Register reg = Register::None;
  ir::Type type = ir::Type::Void;
  Address address;
  int64_t immediate = 0;

  static constexpr Source in(Register where, ir::Type of_type) {
    return {.kind = SourceKind::Register, .reg = where, .type = of_type};
  }
  static constexpr Source constant(int64_t value, ir::Type of_type) {
    return {.kind = SourceKind::Immediate, .type = of_type, .immediate = value};
  }
  static constexpr Source at(Address where, ir::Type of_type) {
    return {.kind = SourceKind::Memory, .type = of_type, .address = where};
  }
  static constexpr Source address_of(Address where, ir::Type of_type = ir::Type::I64) {
    return {.kind = SourceKind::AddressOf, .type = of_type, .address = where};
  }
  static constexpr Source address_of(Label target) {
    return {.kind = SourceKind::Label, .type = ir::Type::I64, .immediate = to_index(target)};
  }

  constexpr bool is_none() const { return kind == SourceKind::None; }
  constexpr bool is_register() const { return kind == SourceKind::Register; }
  constexpr bool is_immediate() const { return kind == SourceKind::Immediate; }
  constexpr bool is_memory() const { return kind == SourceKind::Memory; }
  constexpr Label label() const { return static_cast<Label>(immediate); }
  /// Whether reading it reads `other`.
  constexpr bool uses(Register other) const { return reg == other || address.uses(other); }
  constexpr Source as(ir::Type other) const {
    Source retyped = *this;
    retyped.type = other;
    return retyped;
  }
};

/// `left` is a register, or memory if `right` is an integer immediate. A float condition is
/// neither `one` nor `ueq`.
struct Comparison {
  ir::Condition condition = ir::Condition::Eq;
  /// Compare `left & right` with zero, for `eq` or `ne`.
  bool tests_bits = false;
  Source left;
  Source right;
};

}  // namespace kit::codegen
