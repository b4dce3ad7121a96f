// Where to split a piece that got no register.
#include <algorithm>

#include "kit/codegen/optimizing/allocator.h"

namespace kit::codegen {

namespace {

/// The cost of saving and reloading around one call, in the units of `Demand::weight`.
constexpr float call_gap_cost = 1.5F;
/// A piece with more uses than this is halved near its middle, to bound the depth of splitting.
constexpr size_t most_uses_for_free_choice = 16;

constexpr Point before(Point point) {
  return read_point(instruction_at(point));
}
constexpr Point after(Point point) {
  return read_point(instruction_at(point) + 1);
}

}  // namespace

/// Makes a part for each run of demands to which `stretch_of` gives the same answer.
template <typename StretchOf>
void Allocator::cut_into_stretches(const Piece& piece, StretchOf stretch_of) {
  std::span<const Demand> demands = piece.demands.of(demands_);
  while (!demands.empty()) {
    size_t count = 1;
    while (count < demands.size() && stretch_of(demands[count]) == stretch_of(demands[0])) {
      ++count;
    }
    cut_local(demands.first(count));
    demands = demands.subspan(count);
  }
}

void Allocator::split(PieceId id) {
  Piece piece = pieces_[id];
  pieces_[id].segments = {};
  cuts_.clear();
  parts_.assign(1, {.stage = Stage::Spilled});
  if (piece.stage == Stage::Local) {
    cut_in_two(piece);
  } else if (!(piece.stage == Stage::Loops && cut_at_loops(piece)) &&
             !(piece.stage <= Stage::Calls && cut_around_calls(piece))) {
    cut_into_blocks(piece);
  }
  apply_cuts(piece);
}

void Allocator::split_at_prologues(const Piece& piece) {
  cuts_.clear();
  for (const opt::BlockId id : frameless_blocks_) {
    cuts_.push_back({function_.blocks[id].start(), function_.blocks[id].framed_from, 1});
  }
  parts_.assign(2, {});
  apply_cuts(piece);
}

void Allocator::split_to_instructions(const Piece& piece) {
  cuts_.clear();
  parts_.assign(1, {.stage = Stage::Spilled});
  cut_into_stretches(piece, [](const Demand& demand) { return instruction_at(demand.point); });
  apply_cuts(piece);
}

/// Makes a part for each outermost loop that holds some of the piece but not all of it.
bool Allocator::cut_at_loops(Piece& piece) {
  const opt::Loops& loops = *function_.loops;
  std::vector<opt::LoopId> met;
  for (;; ++piece.depth) {
    bool is_outside_too = false;
    for (const Segment segment : piece.segments.of(bundles_.segments)) {
      for (Point point = segment.from; point < segment.to;) {
        const opt::BlockId id = function_.block_at(point);
        const MachineBlock& block = function_.blocks[id];
        point = block.end();
        opt::LoopId loop = loops.loop_of(id);
        while (loops[loop].depth > piece.depth + 1) {
          loop = loops[loop].parent;
        }
        if (loops[loop].depth <= piece.depth) {
          is_outside_too = true;
        } else if (cuts_.empty() || cuts_.back().to < block.end()) {
          if (parts_of_loops_[loop] == 0) {
            met.push_back(loop);
            parts_of_loops_[loop] = static_cast<uint32_t>(met.size());
          }
          cuts_.push_back({block.start(), block.end(), parts_of_loops_[loop]});
        }
      }
    }
    for (const opt::LoopId loop : met) {
      parts_of_loops_[loop] = 0;
    }
    if (met.empty()) {
      return false;
    }
    if (met.size() > 1 || is_outside_too) {
      parts_.resize(met.size() + 1, {.stage = Stage::Loops, .depth = piece.depth + 1});
      parts_[0].stage = Stage::Calls;
      return true;
    }
    met.clear();
    cuts_.clear();
  }
}

bool Allocator::is_call(uint32_t instruction) const {
  return calls_before_[instruction + 1] != calls_before_[instruction];
}

/// Spills the piece around each call, from its last use before to its first use after in that
/// block, if the uses that remain are worth it.
bool Allocator::cut_around_calls(const Piece& piece) {
  const std::span<const Demand> demands = piece.demands.of(demands_);
  float balance = 0;
  for (const Segment segment : piece.segments.of(bundles_.segments)) {
    for (uint32_t index = instruction_at(segment.from + 1); write_point(index) < segment.to;
         ++index) {
      if (!is_call(index)) {
        continue;
      }
      const MachineBlock& block = function_.blocks[function_.instructions[index].block];
      const auto first_here =
          std::ranges::lower_bound(demands, read_point(index), {}, &Demand::point);
      const auto next = std::ranges::upper_bound(demands, write_point(index), {}, &Demand::point);
      const Point from =
          std::max(block.start(), first_here == demands.begin() ? 0 : after(first_here[-1].point));
      const Point to =
          next == demands.end() ? block.end() : std::min(block.end(), before(next->point));
      if (!cuts_.empty() && cuts_.back().to >= from) {
        cuts_.back().to = to;
      } else {
        cuts_.push_back({from, to, 1});
        balance -= block.frequency * call_gap_cost;
      }
    }
  }
  for (const Demand demand : demands) {
    balance += is_call(instruction_at(demand.point)) ? 0 : demand.weight;
  }
  if (cuts_.empty() || balance <= 0) {
    cuts_.clear();
    return false;
  }
  parts_ = {{.stage = Stage::Blocks}, {.stage = Stage::Spilled}};
  return true;
}

/// Makes a part from the first of these demands to the last, unless a spill slot serves as well.
void Allocator::cut_local(std::span<const Demand> demands) {
  const Point from = before(demands.front().point);
  const Point to = after(demands.back().point);
  const bool is_minimal = to == after(from);
  if (!is_minimal || std::ranges::any_of(demands, &Demand::needs_register)) {
    cuts_.push_back({from, to, static_cast<uint32_t>(parts_.size())});
    parts_.push_back({.stage = is_minimal ? Stage::Minimal : Stage::Local});
  }
}

void Allocator::cut_into_blocks(const Piece& piece) {
  cut_into_stretches(piece, [&](const Demand& demand) {
    // A call's own sources and result are stretches by themselves: neither needs a register.
    const uint32_t index = instruction_at(demand.point);
    return std::pair(function_.block_at(demand.point),
                     calls_before_[index] + calls_before_[index + 1]);
  });
}

/// Spills the piece over the longest stretch between two of its uses.
void Allocator::cut_in_two(const Piece& piece) {
  const std::span<const Demand> demands = piece.demands.of(demands_);
  size_t best = 0;
  std::pair<bool, uint32_t> best_score{false, 0};
  for (size_t index = 1; index < demands.size(); ++index) {
    const uint32_t gap =
        instruction_at(demands[index].point) - instruction_at(demands[index - 1].point);
    const bool is_balanced = demands.size() <= most_uses_for_free_choice ||
                             std::min(index, demands.size() - index) >= demands.size() / 4;
    if (gap != 0 && std::pair(is_balanced, gap) > best_score) {
      best_score = {is_balanced, gap};
      best = index;
    }
  }
  cut_local(demands.first(best));
  cut_local(demands.subspan(best));
}

void Allocator::apply_cuts(const Piece& piece) {
  const auto cut_reaching = [&](Point point) {
    return std::ranges::upper_bound(cuts_, point, {}, &Cut::to);
  };
  for (Segment rest : piece.segments.of(bundles_.segments)) {
    for (auto cut = cut_reaching(rest.from); rest.from < rest.to;) {
      const bool is_inside = cut != cuts_.end() && cut->from <= rest.from;
      const Point to =
          cut == cuts_.end() ? rest.to : std::min(rest.to, is_inside ? cut->to : cut->from);
      part_segments_.add(Part{is_inside ? cut->part : 0}, {rest.from, to, rest.value});
      rest.from = to;
      cut += is_inside ? 1 : 0;
    }
  }
  for (const Demand demand : piece.demands.of(demands_)) {
    const auto cut = cut_reaching(demand.point);
    part_demands_.add(Part{cut != cuts_.end() && cut->from <= demand.point ? cut->part : 0},
                      demand);
  }
  part_segments_.seal(parts_.size());
  part_demands_.seal(parts_.size());

  const auto append = [](auto& pool, auto elements) {
    pool.insert(pool.end(), elements.begin(), elements.end());
    return Slice{static_cast<uint32_t>(pool.size() - elements.size()),
                 static_cast<uint32_t>(elements.size())};
  };
  for (uint32_t index = 0; index < parts_.size(); ++index) {
    if (!part_segments_[Part{index}].empty()) {
      Piece part = parts_[index];
      part.bundle = piece.bundle;
      part.segments = append(bundles_.segments, part_segments_[Part{index}]);
      part.demands = append(demands_, part_demands_[Part{index}]);
      enqueue(part);
    }
  }
}

}  // namespace kit::codegen
