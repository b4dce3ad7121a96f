// The tape: a module's `CgTarget` calls, recorded so that they can be examined and replayed.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "kit/ir/cg_target.h"
#include "kit/ir/module.h"
#include "kit/support/arena.h"

namespace kit::ir {

struct Local : LocalDescriptor {
  /// Some `Storage` operand, other than a lifetime marker's, names this local.
  bool address_taken = false;
};

struct Function {
  FunctionDescriptor descriptor;
  /// The parameters are the first locals.
  uint32_t parameter_count = 0;
  IdVector<LocalId, Local> locals;
  /// Labels and scopes are numbered 1 to these.
  uint32_t label_count = 0;
  uint32_t scope_count = 0;
  std::vector<Instruction> instructions;
  /// The static data that refers to this function's labels.
  std::vector<DataDefinition> label_data;
  /// Each symbol once, in order of first mention: those called directly, and those used otherwise.
  std::vector<SymbolId> callees;
  std::vector<SymbolId> referenced_symbols;
  /// It holds a `setjmp`, or a call that returns twice.
  bool calls_returns_twice = false;
};

struct Alias {
  SymbolId alias = SymbolId::None;
  SymbolId target = SymbolId::None;
};

enum class ItemKind : uint8_t { Function, Data, Alias, Assembly };

/// A definition, as an index into the tape's vector for its kind.
struct Item {
  ItemKind kind = ItemKind::Function;
  uint32_t index = 0;
};

struct Tape {
  explicit Tape(Module tables) : module(static_cast<Module&&>(tables)) {}

  Module module;
  /// Every definition, in the order in which it began.
  std::vector<Item> items;
  std::vector<Function> functions;
  std::vector<DataDefinition> data;
  std::vector<Alias> aliases;
  std::vector<std::string_view> assembly;
  /// Holds what the spans and strings above point to.
  Arena arena;
};

/// Appends what it receives to a tape. It checks nothing: that is the verifier's job.
class Recorder final : public CgTarget {
 public:
  explicit Recorder(Tape& tape) : tape_(tape) {}

  void define_data(const DataDefinition& data) override;
  void define_alias(SymbolId alias, SymbolId target) override;
  void file_scope_assembly(std::string_view text) override;
  void finish() override {}
  void begin_function(const FunctionDescriptor& function,
                      std::span<const LocalDescriptor> parameters) override;
  LocalId add_local(const LocalDescriptor& local) override;
  LabelId add_label() override;
  void emit(const Instruction& instruction) override;
  void end_function() override;

 private:
  /// The numbers of the last functions to call a symbol and to refer to it.
  struct LastMention {
    uint32_t call = 0;
    uint32_t reference = 0;
  };

  void note_symbol(SymbolId symbol, bool is_callee);

  Tape& tape_;
  Function current_;
  bool in_function_ = false;
  IdVector<SymbolId, LastMention> last_mentions_;
};

/// Sends one function. Its locals and labels keep their ids.
void replay(const Function& function, CgTarget& target);
/// Sends every definition in order, then `finish`.
void replay(const Tape& tape, CgTarget& target);

/// A copy with the same ids, which shares no memory with the original.
Tape clone(const Tape& tape);

}  // namespace kit::ir
