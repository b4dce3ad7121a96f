// Which accesses may touch the same bytes.
//
// Types play no part. An address that is an object's plus some integer stays inside that object,
// and an address of unknown origin can reach only the objects whose addresses have escaped.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kit/opt/pass.h"

namespace kit::opt {

/// `size` bytes at `base + offset`.
struct Location {
  NodeId base = NodeId::None;
  int64_t offset = 0;
  int64_t size = 0;
  /// The leaf that is the start of the object that `base` points into, or `None`.
  NodeId object = NodeId::None;

  bool covers(const Location& other) const {
    return base == other.base && offset <= other.offset &&
           other.offset + other.size <= offset + size;
  }
};

/// Whether operand `index` of a call or return is a slot that stands for the value in it.
bool passes_slot_by_value(Editor& editor, const ir::Module& module, NodeId id, size_t index);
/// Whether that operand is the slot that receives a call's result.
bool is_result_slot(Editor& editor, const ir::Module& module, NodeId id, size_t index);

/// Stays true while nodes are replaced by others of equal value. Answers that compare two
/// locations with the same base hold only while that base keeps its value.
class Aliases {
 public:
  Aliases(Editor& editor, const Context& context);

  /// What a load reads; or what a store, copy or fill writes.
  Location target_of(NodeId id) { return location(id, 0); }
  Location source_of_copy(NodeId id) { return location(id, 1); }

  bool may_overlap(const Location& first, const Location& second) const;
  bool may_write(NodeId id, const Location& place);
  /// What may end the program reads everything that outlives the function.
  bool may_read(NodeId id, const Location& place);
  /// Whether reading it anywhere in the function is harmless.
  bool is_always_readable(const Location& place) const;

  NodeId object_of(NodeId address);
  /// The objects that the function mentions.
  std::span<const NodeId> objects() const { return objects_; }
  bool has_escaped(NodeId object) const { return facts_[object].has_escaped; }
  /// Whether only this function's direct accesses reach it.
  bool is_private_slot(NodeId object) const {
    return editor_[object].op == Op::SlotAddress && !has_escaped(object);
  }

 private:
  struct Facts {
    NodeId object = NodeId::None;
    /// Of an object.
    bool has_escaped = false;
    /// Of an object: its address went into arithmetic that may lead back to another object.
    bool is_subtracted = false;
    /// Of a phi: its operands turned out to have different origins.
    bool is_mixed = false;
    bool is_visited = false;
  };

  bool trace_origins(bool trusts_cycles);
  void trace(NodeId id, bool trusts_cycles);
  void trace_merge(NodeId id, size_t first_choice, bool trusts_cycles);
  NodeId origin(NodeId id) {
    if (facts_.contains(id) && facts_[id].object != NodeId::None) {
      return facts_[id].object;
    }
    return is_object_address(editor_[id].op) ? note_object_address(id) : NodeId::None;
  }
  /// Gives the object that a leaf points into, and remembers it.
  NodeId note_object_address(NodeId id);
  bool is_untraced_sum(NodeId id) const;
  void escape(NodeId value) { facts_[origin(value)].has_escaped = true; }
  Location location(NodeId id, size_t operand_index);
  bool is_reachable_from_unknown(NodeId object) const;
  bool is_constant(NodeId object) const;
  bool names_object(NodeId id, NodeId object);

  Editor& editor_;
  const Context& context_;
  IdVector<NodeId, Facts> facts_;
  std::vector<NodeId> objects_;
  /// The phis that were given an origin before all of their operands had been seen.
  std::vector<NodeId> open_phis_;
};

}  // namespace kit::opt
