// Turns variables that are assigned many times into SSA values.
//
// State every assignment and read, in any order of blocks, then call `resolve`. A read gives a
// stand-in at once, which `resolve` replaces. Phis go on the iterated dominance frontier of the
// assignments, but only those that a read needs are made. The work for one variable depends on its
// own assignments and reads, not on the size of the function.
#pragma once

#include <cstdint>
#include <vector>

#include "kit/opt/editor.h"

namespace kit::opt {

enum class VariableId : uint32_t { None };

class Variables {
 public:
  explicit Variables(Editor& editor) : editor_(editor) {}

  void reserve(size_t variable_count, size_t mention_count) {
    variables_.reserve(variable_count);
    mentions_.reserve(mention_count);
  }
  VariableId add(ir::Type type) { return variables_.add({.type = type}); }
  ir::Type type(VariableId variable) const { return variables_[variable].type; }

  /// States the value at the block's end. Calls for one variable and block must be consecutive
  /// among that variable's calls, and the last one counts.
  void assign(VariableId variable, BlockId block, NodeId value);
  /// Takes back the latest assignment if it was in this block.
  void retract(VariableId variable, BlockId block);
  /// Where no assignment reaches, the value is zero.
  NodeId read_on_entry(VariableId variable, BlockId block);
  NodeId read_on_exit(VariableId variable, BlockId block);
  /// The value at the present point, for a caller that goes through each block once and in order.
  NodeId read(VariableId variable, BlockId block);

  /// The flow graph is complete by now. This drops unreachable blocks.
  void resolve();

 private:
  class Resolver;
  enum class MentionId : uint32_t { None };

  /// An assignment or a read, in a list that starts with the latest.
  struct Mention {
    BlockId block = BlockId::None;
    NodeId value = NodeId::None;
    MentionId earlier = MentionId::None;
    bool on_exit = false;
  };
  struct Variable {
    ir::Type type = ir::Type::Void;
    MentionId assignments = MentionId::None;
    MentionId reads = MentionId::None;
  };

  NodeId add_read(VariableId variable, BlockId block, bool on_exit);

  Editor& editor_;
  IdVector<VariableId, Variable> variables_;
  IdVector<MentionId, Mention> mentions_;
  bool has_reads_ = false;
};

}  // namespace kit::opt
