// What the optimizer knows about a module's symbols.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kit/ir/tape.h"
#include "kit/opt/function.h"

namespace kit::opt {

/// Each default is the cautious answer.
struct SymbolFacts {
  /// The tape's function that defines it: its own, or the one whose label data it is.
  const ir::Function* source = nullptr;
  const ir::DataDefinition* data = nullptr;
  ir::SymbolId alias_of = ir::SymbolId::None;
  /// The definition here is the one that will run.
  bool is_exact = false;
  /// Something that the optimizer cannot see may refer to it.
  bool is_root = true;
  /// Its bytes may have another name.
  bool is_aliased = false;

  /// Counted on the tape, in the code and data that can be reached.
  uint32_t call_count = 0;
  bool is_referenced = false;
  bool calls_itself = false;
  /// Some data holds its address.
  bool is_in_data = false;

  /// A function's optimized body, once its early passes are done.
  const Function* body = nullptr;
  /// Of that body: roughly its instructions, and the bytes of its slots.
  uint32_t size = 0;
  uint64_t frame_size = 0;
  bool can_be_inlined = false;
  /// Its own slots aside.
  bool may_write_memory = true;

  /// For each parameter, the leaf that every call passes, or some other node. May be empty.
  std::vector<Node> arguments;

  /// Of data: it always holds its initial bytes.
  bool is_constant = false;
  /// Of data: a pointer of unknown origin may point into it.
  bool may_escape = true;
};

class Program {
 public:
  Program(const ir::Tape& tape, bool interposable);

  /// Also answers for symbols that were added after this was made.
  const SymbolFacts& operator[](ir::SymbolId symbol) const {
    return facts_[facts_.contains(symbol) ? symbol : ir::SymbolId::None];
  }
  SymbolFacts& facts(ir::SymbolId symbol) { return facts_[symbol]; }

  /// The defined symbols that stay whether or not the module refers to them.
  std::span<const ir::SymbolId> roots() const { return roots_; }
  /// The functions that the tape can reach, callees before callers except around cycles.
  std::span<const ir::SymbolId> bottom_up() const { return bottom_up_; }

 private:
  void find_definitions(const ir::Tape& tape);
  void order_reachable();
  void list_references(ir::SymbolId symbol, std::vector<ir::SymbolId>& references);

  IdVector<ir::SymbolId, SymbolFacts> facts_;
  std::vector<ir::SymbolId> roots_;
  std::vector<ir::SymbolId> bottom_up_;
};

}  // namespace kit::opt
