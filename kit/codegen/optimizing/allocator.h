// The register allocator.
//
// Each bundle starts as one piece. Pieces are taken longest first; each takes a free register, or
// evicts pieces whose uses are less dense, or is split and tried again. Splits go from coarse to
// fine: at loop boundaries, around calls, into the uses within one block, and down to a single
// instruction, which always gets a register. What lies between the pieces lives in a spill slot.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <queue>
#include <vector>

#include "kit/codegen/optimizing/bundles.h"
#include "kit/opt/lists.h"

namespace kit::codegen {

/// Where a value is from `from` up to `to`; `Register::None` stands for its spill slot.
struct Residence {
  Point from;
  Point to;
  Register reg;
};

struct Allocation {
  /// For each value, in order.
  opt::Lists<Value, Residence> residences;
  /// Values with the same leader share a spill slot.
  IdVector<Value, Value> leaders;
  /// As in `Bundles`.
  IdVector<Value, uint8_t> is_untraced;
  RegisterSet used;

  /// The value is live at `point`.
  Register register_at(Value value, Point point) const {
    const std::span<const Residence> all = residences[value];
    return all.size() == 1 ? all[0].reg
                           : std::ranges::upper_bound(all, point, {}, &Residence::to)->reg;
  }
};

class Allocator {
 public:
  /// Hands out the allocatable registers that are not `reserved`.
  Allocator(const MachineFunction& function, const RegisterFile& registers, RegisterSet reserved);

  Allocation run();

 private:
  enum class PieceId : uint32_t { None };
  /// An index into `parts_`.
  enum class Part : uint32_t {};
  /// The split to try next.
  enum class Stage : uint8_t { Loops, Calls, Blocks, Local, Minimal, Spilled };

  /// A definition or use, and what having the value in a register there is worth.
  struct Demand {
    Point point;
    float weight;
    bool needs_register;
    Register hint;
  };
  struct Piece {
    Value bundle = Value::None;
    Slice segments;
    Slice demands;
    Stage stage = Stage::Loops;
    /// At `Stage::Loops`, the depth of the loop that holds the whole piece.
    uint32_t depth = 0;
    float density = 0;
    Register reg = Register::None;
  };
  /// Sends the points from `from` up to `to`, both even, to one of the parts of a split.
  struct Cut {
    Point from;
    Point to;
    uint32_t part;
  };

  // allocator.cpp
  void make_pieces();
  float hopeless_density(std::span<const Piece> pieces) const;
  uint32_t length_of(const Piece& piece) const;
  float density_of(const Piece& piece) const;
  void collect_demands(opt::Lists<Value, Demand>& demands) const;
  void enqueue(Piece piece);
  void enqueue(PieceId id);
  void process(PieceId id);
  RegisterClass class_of_piece(const Piece& piece) const;
  Register choose_among(const Piece& piece, RegisterSet free) const;
  Register choose_victim(const Piece& piece, RegisterSet candidates) const;
  void assign(PieceId id, Register reg);
  void evict_conflicts(const Piece& piece, Register reg);
  /// The registers that the piece may never have, and those that others hold now.
  std::pair<RegisterSet, RegisterSet> obstacles(const Piece& piece) const;
  Allocation result();

  // allocator_splits.cpp
  void split(PieceId id);
  void split_at_prologues(const Piece& piece);
  void split_to_instructions(const Piece& piece);
  bool cut_at_loops(Piece& piece);
  bool cut_around_calls(const Piece& piece);
  void cut_into_blocks(const Piece& piece);
  template <typename StretchOf>
  void cut_into_stretches(const Piece& piece, StretchOf stretch_of);
  void cut_in_two(const Piece& piece);
  void cut_local(std::span<const Demand> demands);
  bool is_call(uint32_t instruction) const;
  void apply_cuts(const Piece& piece);

  const MachineFunction& function_;
  const RegisterFile& registers_;
  std::array<RegisterSet, 2> allocatable_;
  Bundles bundles_;
  /// For each bundle, the register that one of its pieces last got.
  IdVector<Value, Register> latest_registers_;
  IdVector<PieceId, Piece> pieces_;
  std::vector<Demand> demands_;
  std::priority_queue<std::pair<uint32_t, PieceId>> queue_;
  /// Pieces that span a loop with no use. Each keeps its bundle's register if that stays free.
  std::vector<PieceId> idle_;

  // For each point: the registers held, those overwritten on the way to it, and who holds each.
  std::vector<RegisterSet> busy_;
  std::vector<RegisterSet> clobbered_;
  /// An element means something only while its register is busy, so none is initialised.
  std::array<std::unique_ptr<PieceId[]>, to_index(Register::Limit)> holders_;
  /// For each point, the registers that were ever given to a segment that starts there.
  std::vector<RegisterSet> handed_over_;
  /// For each instruction, how many calls come before it.
  std::vector<uint32_t> calls_before_;
  /// Those with a point before the prologue, in order.
  std::vector<opt::BlockId> frameless_blocks_;

  /// The split being made. Part 0 takes what no cut does.
  std::vector<Cut> cuts_;
  std::vector<Piece> parts_;
  opt::Lists<Part, Segment> part_segments_;
  opt::Lists<Part, Demand> part_demands_;
  IdVector<opt::LoopId, uint32_t> parts_of_loops_;
};

}  // namespace kit::codegen
