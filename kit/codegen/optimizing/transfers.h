// The moves that make an allocation true: where a value changes place, and where phis are fed.
#pragma once

#include "kit/codegen/optimizing/allocator.h"
#include "kit/codegen/optimizing/leaves.h"
#include "kit/codegen/parallel_move.h"

namespace kit::codegen {

/// Making it gives every spill slot its room in the frame.
class Transfers {
 public:
  Transfers(const MachineFunction& function, const Allocation& allocation, Leaves& leaves,
            Frame& frame);

  /// A register, a spill slot or, for a leaf that has no register, the leaf itself.
  Source location(Value value, Point point) {
    return place(value, allocation_.register_at(value, point));
  }

  /// Each list is one parallel move.
  std::span<const Move> before(uint32_t instruction) const { return before_[Key{instruction}]; }
  std::span<const Move> on(const Edge& edge) const { return on_edges_[key_of(edge)]; }
  /// Stores of what an instruction has just defined.
  std::span<const Move> after(uint32_t instruction) const { return after_[Key{instruction}]; }

 private:
  enum class Key : uint32_t {};
  struct Change {
    opt::Lists<Key, Move>* list;
    Key key;
    Register from;
    Register to;
    float frequency;
  };

  Key key_of(const Edge& edge) const {
    return Key{static_cast<uint32_t>(&edge - function_.edges.data())};
  }
  Source place(Value value, Register reg);
  void find_changes(Value value);
  void store_early(Value value);
  void keep_in_slot(Value value);
  void add_changes(Value value);
  void feed_phis(const Edge& edge);

  const MachineFunction& function_;
  const Allocation& allocation_;
  Leaves& leaves_;
  Frame& frame_;
  /// By leader; 0 for no slot yet.
  IdVector<Value, int32_t> slots_;
  opt::Lists<opt::BlockId, const Edge*> incoming_;
  std::vector<Change> changes_;
  opt::Lists<Key, Move> before_;
  opt::Lists<Key, Move> on_edges_;
  opt::Lists<Key, Move> after_;
};

}  // namespace kit::codegen
