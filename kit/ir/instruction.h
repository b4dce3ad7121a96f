// One IR instruction and its operands.
#pragma once

#include <cstdint>
#include <span>

#include "kit/ir/op.h"
#include "kit/ir/type.h"
#include "kit/support/bits.h"
#include "kit/support/id.h"
#include "kit/support/source_location.h"

namespace kit::ir {

// These count from 1 in each function.
enum class LocalId : uint32_t { None };
enum class LabelId : uint32_t { None };
enum class ScopeId : uint32_t { None };
// These count from 1 in each module.
enum class SymbolId : uint32_t { None };
enum class SignatureId : uint32_t { None };
enum class AssemblyId : uint32_t { None };

enum class OperandKind : uint8_t {
  None,
  Immediate,
  /// The value of a local.
  Local,
  /// An address inside a local's own storage: local + index * scale + displacement.
  Storage,
  /// An address: symbol + displacement.
  Global,
  /// An address: the pointer in a local + index * scale + displacement.
  Indirect,
  Label,
  Scope,
};

/// Sixteen bytes, passed by value. An index is a local of the integer type as wide as a pointer.
///
/// A use of a local may be marked as its last. The local then holds an unspecified value from the
/// moment the instruction has read its sources until it is next assigned. One-pass code generators
/// rely on these marks to keep temporaries out of memory.
class Operand {
 public:
  constexpr Operand() = default;

  /// Keeps as many low bits as the type has. An i128 immediate is the sign extension of `value`.
  static constexpr Operand immediate(Type type, int64_t value) {
    const unsigned width = bit_width(type);
    if (width < 64) {
      value = width == 1 ? value & 1 : sign_extend(static_cast<uint64_t>(value), width);
    }
    return {OperandKind::Immediate, type, 0, static_cast<uint64_t>(value)};
  }
  static constexpr Operand local(Type type, LocalId id) {
    return {OperandKind::Local, type, to_index(id), 0};
  }
  static constexpr Operand storage(LocalId id, int32_t displacement = 0) {
    return {OperandKind::Storage, Type::Ptr, to_index(id), static_cast<uint32_t>(displacement)};
  }
  static constexpr Operand global(SymbolId id, int32_t displacement = 0) {
    return {OperandKind::Global, Type::Ptr, to_index(id), static_cast<uint32_t>(displacement)};
  }
  /// `base` is a `Local` operand, whose last-use mark is kept.
  static constexpr Operand indirect(Operand base, int32_t displacement = 0) {
    base.kind_ = OperandKind::Indirect;
    base.payload_ = static_cast<uint32_t>(displacement);
    return base;
  }
  static constexpr Operand label(LabelId id) {
    return {OperandKind::Label, Type::Void, to_index(id), 0};
  }
  static constexpr Operand scope(ScopeId id) {
    return {OperandKind::Scope, Type::Void, to_index(id), 0};
  }

  constexpr OperandKind kind() const { return kind_; }
  /// `Ptr` for an address.
  constexpr Type type() const { return type_; }
  constexpr bool is_none() const { return kind_ == OperandKind::None; }
  constexpr bool is_immediate() const { return kind_ == OperandKind::Immediate; }
  constexpr bool is_local() const { return kind_ == OperandKind::Local; }
  constexpr bool is_address() const {
    return kind_ >= OperandKind::Storage && kind_ <= OperandKind::Indirect;
  }

  /// An immediate's value, sign-extended from its width; 0 or 1 for an i1.
  constexpr int64_t value() const { return static_cast<int64_t>(payload_); }
  /// The local of a `Local` or `Storage` operand, or the base of an `Indirect` one.
  constexpr LocalId local_id() const { return static_cast<LocalId>(id_); }
  constexpr SymbolId symbol_id() const { return static_cast<SymbolId>(id_); }
  constexpr LabelId label_id() const { return static_cast<LabelId>(id_); }
  constexpr ScopeId scope_id() const { return static_cast<ScopeId>(id_); }

  // The parts of an address.
  constexpr int32_t displacement() const { return static_cast<int32_t>(payload_); }
  constexpr LocalId index() const { return static_cast<LocalId>(payload_ >> 32); }
  constexpr bool has_index() const { return index() != LocalId::None; }
  constexpr unsigned scale_log2() const { return details_ & scale_mask; }

  /// Of a `Local` operand, or of the base of an `Indirect` one.
  constexpr bool is_last_use() const { return (details_ & last_use_bit) != 0; }
  constexpr bool is_last_use_of_index() const { return (details_ & index_last_use_bit) != 0; }
  constexpr bool has_last_use() const { return is_last_use() || is_last_use_of_index(); }

  constexpr Operand as_last_use() const {
    Operand marked = *this;
    marked.details_ |= last_use_bit;
    return marked;
  }
  /// The same operand with no last-use marks.
  constexpr Operand kept() const {
    Operand unmarked = *this;
    unmarked.details_ &= scale_mask;
    return unmarked;
  }
  /// For a `Storage` or `Indirect` address with no index yet. `local` keeps its last-use mark.
  constexpr Operand with_index(Operand local, unsigned log2_of_scale) const {
    Operand indexed = *this;
    indexed.payload_ |= uint64_t{local.id_} << 32;
    indexed.details_ |=
        (log2_of_scale & scale_mask) | (local.is_last_use() ? index_last_use_bit : 0);
    return indexed;
  }
  constexpr Operand with_displacement(int32_t bytes) const {
    Operand moved = *this;
    moved.payload_ = (payload_ & ~low_bits_mask(32)) | static_cast<uint32_t>(bytes);
    return moved;
  }

  constexpr bool operator==(const Operand&) const = default;

 private:
  static constexpr uint8_t scale_mask = 0x0f;
  static constexpr uint8_t last_use_bit = 0x10;
  static constexpr uint8_t index_last_use_bit = 0x20;

  constexpr Operand(OperandKind kind, Type type, uint32_t id, uint64_t payload)
      : kind_(kind), type_(type), id_(id), payload_(payload) {}

  OperandKind kind_ = OperandKind::None;
  uint8_t details_ = 0;
  Type type_ = Type::Void;
  uint32_t id_ = 0;
  uint64_t payload_ = 0;
};

/// Bits [offset, offset + width) of the little-endian unit of `unit_size` bytes at an address.
/// The unit need not be a power of two, and the width is at most that of the value's type.
struct BitField {
  uint8_t offset = 0;
  uint8_t width = 0;
  uint8_t unit_size = 0;

  bool operator==(const BitField&) const = default;
};

/// The op's `Format` says which fields mean something. An instruction reads all of its sources
/// before it assigns any result, so a result may also be a source.
struct Instruction {
  Op op = Op::Nop;
  uint8_t variant = 0;
  Flags flags;
  MemoryOrder order = MemoryOrder::Relaxed;
  MemoryOrder failure_order = MemoryOrder::Relaxed;
  /// Space 0 is ordinary memory. A consumer refuses a space that it does not have.
  uint8_t address_space = 0;
  BitField bit_field;
  /// In bytes. For a load or store, 0 promises the type's natural alignment; elsewhere, nothing.
  uint32_t alignment = 0;
  /// A `SignatureId` or an `AssemblyId`.
  uint32_t reference = 0;
  SourceLocation location;
  /// Not owned.
  std::span<const Operand> operands;

  Condition condition() const { return static_cast<Condition>(variant); }
  AtomicOp atomic_op() const { return static_cast<AtomicOp>(variant); }
  ScopeKind scope_kind() const { return static_cast<ScopeKind>(variant); }
  CheckKind check_kind() const { return static_cast<CheckKind>(variant); }
  SignatureId signature() const { return static_cast<SignatureId>(reference); }
  AssemblyId assembly() const { return static_cast<AssemblyId>(reference); }

  /// Whether control never goes on to the next instruction.
  bool is_terminator() const {
    return info(op).traits.has(Trait::Terminator) || flags.has(Flag::Tail) ||
           (op == Op::Switch && !operands[1].is_none());
  }
};

/// The `variant` field for a `Condition`, `AtomicOp`, `ScopeKind` or `CheckKind`.
template <typename Variant>
constexpr uint8_t as_variant(Variant variant) {
  return static_cast<uint8_t>(variant);
}

}  // namespace kit::ir
