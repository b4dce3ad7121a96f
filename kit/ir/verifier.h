// The verifier: checks that a tape is well formed, as every consumer assumes.
// It takes any tape that a `Recorder` can make, in time about linear in its size.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "kit/ir/tape.h"

namespace kit::ir {

// X(enumerator, the name in messages)
#define KIT_IR_RULES(X)            \
  X(UnknownId, "unknown-id")       \
  X(Aggregate, "aggregate")        \
  X(Symbol, "symbol")              \
  X(Signature, "signature")        \
  X(Definition, "definition")      \
  X(Data, "data")                  \
  X(Alias, "alias")                \
  X(Local, "local")                \
  X(Alignment, "alignment")        \
  X(Attribute, "attribute")        \
  X(OperandCount, "operand-count") \
  X(OperandKind, "operand-kind")   \
  X(OperandType, "operand-type")   \
  X(Address, "address")            \
  X(Width, "width")                \
  X(Condition, "condition")        \
  X(Constant, "constant")          \
  X(BitField, "bit-field")         \
  X(MemoryOrder, "memory-order")   \
  X(Label, "label")                \
  X(Scope, "scope")                \
  X(Switch, "switch")              \
  X(Call, "call")                  \
  X(Return, "return")              \
  X(Varargs, "varargs")            \
  X(Assembly, "assembly")          \
  X(Terminator, "terminator")

enum class Rule : uint8_t {
#define KIT_ENUMERATOR(name, spelling) name,
  KIT_IR_RULES(KIT_ENUMERATOR)
#undef KIT_ENUMERATOR
};

/// Indexed by `Rule`.
std::span<const std::string_view> rule_spellings();

struct Violation {
  Rule rule = Rule::UnknownId;
  /// Names the definition, the instruction, what is wrong and the rule.
  std::string message;
  /// The definition at fault, as an index into `Tape::items`; none for the module's tables.
  std::optional<uint32_t> item;
  /// An index into that function's instructions.
  std::optional<uint32_t> instruction;
  /// Without an item, the row at fault.
  SymbolId symbol = SymbolId::None;
  Type aggregate = Type::Void;
  SourceLocation location;
};

/// The first rule that the tape breaks.
std::optional<Violation> find_violation(const Tape& tape);
/// Throws that as a `Failure`.
void verify(const Tape& tape);

}  // namespace kit::ir
