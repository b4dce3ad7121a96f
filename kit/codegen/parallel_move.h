// Moves that happen all at once: arguments, parameters, and values crossing a control-flow edge.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kit/codegen/native_target.h"

namespace kit::codegen {

/// `to` is a register or a frame slot. A source in memory has a frame base.
struct Move {
  Source to;
  Source from;
};

/// Whether two sources are the same register or the same frame slot.
bool same_location(const Source& left, const Source& right);

class ParallelMove {
 public:
  ParallelMove(NativeTarget& target, const RegisterFile& registers)
      : target_(target), registers_(registers) {}

  /// No two moves have the same destination.
  void add(const Source& to, const Source& from);
  /// Emits what was added, in an order that overwrites nothing still to be read.
  void emit();
  void emit_one(const Source& to, const Source& from);

 private:
  static constexpr uint32_t nobody = UINT32_MAX;

  struct Pending {
    Move move;
    /// The move that overwrites this one's source.
    uint32_t overwriter = nobody;
    /// How many unfinished moves read this one's destination.
    uint32_t readers = 0;
    bool done = false;
  };

  void link_moves();
  void emit_chain(uint32_t index);

  NativeTarget& target_;
  const RegisterFile& registers_;
  std::vector<Pending> moves_;
  std::vector<Move> constants_;
  std::vector<std::pair<uint64_t, uint32_t>> destinations_;
};

}  // namespace kit::codegen
