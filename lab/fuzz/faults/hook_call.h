// A call of a `NativeTarget` hook as data, so that a mistake can edit it on its way to the CPU.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "kit/codegen/native_target.h"

namespace lab::fuzz {

/// The op, condition or register that a call is about, by its spelling.
struct Variant {
  Variant() = default;
  Variant(const char* text) : spelling(text) {}
  Variant(kit::ir::Op op) : spelling(info(op).spelling) {}
  Variant(kit::ir::Condition condition)
      : spelling(variant_spellings(kit::ir::VariantKind::Condition)[kit::to_index(condition)]) {}
  Variant(kit::ir::AtomicOp op)
      : spelling(variant_spellings(kit::ir::VariantKind::AtomicOp)[kit::to_index(op)]) {}
  Variant(kit::codegen::Register reg) : spelling(std::to_string(kit::to_index(reg))) {}

  std::string spelling;
};

/// A kind of hook call. In the site of a fault, a part that is left empty matches anything.
struct Site {
  std::string_view hook;
  Variant variant;
  /// That of the sources.
  kit::ir::Type type = kit::ir::Type::Void;
  /// Where the last source is.
  kit::codegen::SourceKind form = kit::codegen::SourceKind::None;
};

/// The arguments of every hook. Each uses those that it has.
struct HookCall {
  kit::ir::Op op = kit::ir::Op::Nop;
  kit::ir::Condition condition = kit::ir::Condition::Eq;
  kit::ir::AtomicOp atomic_op = kit::ir::AtomicOp::Exchange;
  kit::codegen::Source result;
  /// A single source is `right`.
  kit::codegen::Source left;
  kit::codegen::Source right;
  /// What is written, or for a load read.
  kit::codegen::Address address;
  kit::codegen::Register if_true = kit::codegen::Register::None;
  kit::codegen::Register if_false = kit::codegen::Register::None;
  /// A size, an alignment, an addend or a count of registers.
  int64_t amount = 0;
  bool is_signed = false;
  bool tests_bits = false;
  bool is_dropped = false;
  /// A register to overwrite afterwards, if any.
  kit::codegen::Source clobbered;
};

struct Mistake {
  std::string_view name;
  void (*commit)(HookCall& call) = nullptr;
};

/// Passes every call on to `real`, after `mistake` has edited those that match `site`.
std::unique_ptr<kit::codegen::NativeTarget> make_faulty_target(
    std::unique_ptr<kit::codegen::NativeTarget> real, const Site& site, Mistake mistake,
    bool& was_planted);

}  // namespace lab::fuzz
