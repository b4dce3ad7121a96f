// `CgTarget`, the interface between whatever produces IR and whatever consumes it.
// Spans and strings that are passed in are valid only during the call.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "kit/ir/instruction.h"

namespace kit::ir {

/// A pointer inside a data definition: the address of a symbol or, inside a function, of a label.
struct DataRelocation {
  uint64_t offset = 0;
  SymbolId symbol = SymbolId::None;
  LabelId label = LabelId::None;
  int64_t addend = 0;
};

struct DataDefinition {
  SymbolId symbol = SymbolId::None;
  uint32_t alignment = 1;
  uint64_t size = 0;
  bool read_only = false;
  /// The first bytes; the rest are zero. A relocation replaces the bytes under it.
  std::span<const uint8_t> bytes;
  /// In order of offset.
  std::span<const DataRelocation> relocations;
  SourceLocation location;

  bool refers_to_labels() const {
    for (const DataRelocation& relocation : relocations) {
      if (relocation.label != LabelId::None) {
        return true;
      }
    }
    return false;
  }
};

struct LocalDescriptor {
  Type type = Type::Void;
  /// A promise that no `Storage` operand names this local. Only for register types.
  bool never_addressed = false;
  /// 0 for the type's own.
  uint32_t alignment = 0;
  /// Empty for a temporary.
  std::string_view name;
  SourceLocation location;
};

enum class InlinePolicy : uint8_t { Default, Hint, Always, Never };

/// The priority of a function that is not a constructor, or not a destructor.
inline constexpr int32_t no_priority = -1;
/// Lower priorities are constructed first and destroyed last.
inline constexpr int32_t default_priority = 65535;

struct FunctionDescriptor {
  SymbolId symbol = SymbolId::None;
  SignatureId signature = SignatureId::None;
  InlinePolicy inline_policy = InlinePolicy::Default;
  /// 0 for the target's own.
  uint32_t alignment = 0;
  int32_t constructor_priority = no_priority;
  int32_t destructor_priority = no_priority;
  SourceLocation location;
};

/// Receives all of a module's definitions but its functions.
class DefinitionSink {
 public:
  DefinitionSink() = default;
  DefinitionSink(const DefinitionSink&) = delete;
  DefinitionSink& operator=(const DefinitionSink&) = delete;
  virtual ~DefinitionSink() = default;

  /// May come at any time. Data that refers to labels comes inside their function.
  virtual void define_data(const DataDefinition& data) = 0;
  /// Gives `alias` the address of `target`, which this module defines, earlier or later.
  virtual void define_alias(SymbolId alias, SymbolId target) = 0;
  virtual void file_scope_assembly(std::string_view text) = 0;
  /// The last call.
  virtual void finish() = 0;
};

/// Functions come one at a time. The target numbers locals and labels from 1 as they are added;
/// the producer numbers scopes from 1 as they begin.
class CgTarget : public DefinitionSink {
 public:
  /// The parameters become locals 1 to N.
  virtual void begin_function(const FunctionDescriptor& function,
                              std::span<const LocalDescriptor> parameters) = 0;
  /// A local is alive from the function's entry, and its value is unspecified until assigned.
  virtual LocalId add_local(const LocalDescriptor& local) = 0;
  virtual LabelId add_label() = 0;
  virtual void emit(const Instruction& instruction) = 0;
  virtual void end_function() = 0;
};

}  // namespace kit::ir
