#include "kit/codegen/optimizing/allocator.h"

#include <algorithm>
#include <limits>

#include "kit/support/diagnostic.h"

namespace kit::codegen {

namespace {

// What a register is worth to one use, against a load or store at the same frequency.
constexpr float operand_weight = 0.6F;
constexpr float copy_weight = 0.3F;
constexpr float leaf_weight = 0.5F;
/// Added to each piece's length, so that the very shortest do not outweigh everything.
constexpr uint32_t length_bias = 24;
constexpr uint32_t most_candidates_at_a_point = 96;
constexpr float unevictable = std::numeric_limits<float>::infinity();

}  // namespace

Allocator::Allocator(const MachineFunction& function, const RegisterFile& registers,
                     RegisterSet reserved)
    : function_(function),
      registers_(registers),
      allocatable_{set_of(registers.integers.allocatable).without(reserved),
                   set_of(registers.floats.allocatable).without(reserved)},
      bundles_(make_bundles(function)),
      latest_registers_(function.values.limit(), Register::None),
      busy_(read_point(function.instructions.size())),
      clobbered_(busy_.size()),
      handed_over_(busy_.size()),
      calls_before_(function.instructions.size() + 1),
      parts_of_loops_(function.loops->limit(), 0) {
  std::ranges::copy_if(function.source->order, std::back_inserter(frameless_blocks_),
                       [&](opt::BlockId block) { return function.blocks[block].framed_from != 0; });
  const RegisterSet caller_saved = registers.caller_saved();
  for (uint32_t index = 0; index < function.instructions.size(); ++index) {
    const RegisterSet clobbers = function.instructions[index].clobbers;
    clobbered_[write_point(index)] = clobbers;
    calls_before_[index + 1] =
        calls_before_[index] + (caller_saved.without(clobbers).empty() ? 1 : 0);
  }
}

Allocation Allocator::run() {
  make_pieces();
  while (!queue_.empty()) {
    const PieceId id = queue_.top().second;
    queue_.pop();
    process(id);
  }
  for (const PieceId id : idle_) {
    const Register reg = latest_registers_[pieces_[id].bundle];
    const auto [forbidden, held] = obstacles(pieces_[id]);
    if (reg != Register::None && !(forbidden | held).has(reg)) {
      assign(id, reg);
    }
  }
  return result();
}

void Allocator::collect_demands(opt::Lists<Value, Demand>& demands) const {
  const auto add = [&](Value value, Demand demand) {
    demands.add(bundles_.leaders[value], demand);
  };
  const auto is_leaf = [&](Value value) {
    return function_.values[value].leaf != opt::NodeId::None;
  };
  for (const opt::BlockId id : function_.source->order) {
    const MachineBlock& block = function_.blocks[id];
    const float frequency = block.frequency;
    for (const Phi& phi : block.phis.of(function_.phis)) {
      add(phi.result,
          {block.start(), frequency * copy_weight, false, function_.values[phi.result].hint});
    }
    for (uint32_t index = block.instructions.first; index < block.instructions.end(); ++index) {
      const MachineInstruction& instruction = function_.instructions[index];
      for (const Use& use : instruction.uses.of(function_.uses)) {
        const float weight =
            use.needs_register ? (is_leaf(use.value) ? leaf_weight : 1) : operand_weight;
        add(use.value, {read_point(index), frequency * weight, use.needs_register, use.hint});
      }
      if (instruction.result != Value::None && !is_leaf(instruction.result)) {
        add(instruction.result, {write_point(index), frequency, instruction.result_needs_register,
                                 function_.values[instruction.result].hint});
      }
    }
    for (const Edge& edge : block.edges.of(function_.edges)) {
      for (const Phi& phi : function_.blocks[edge.to].phis.of(function_.phis)) {
        const Value input = function_.input_of(phi, edge).value;
        if (input != Value::None && bundles_.leaders[input] != bundles_.leaders[phi.result]) {
          add(input,
              {block.end() - 1, function_.frequency_of(edge) * copy_weight, false, Register::None});
        }
      }
    }
  }
  demands.seal(function_.values.limit());
}

void Allocator::make_pieces() {
  opt::Lists<Value, Demand> demands;
  const size_t value_count = function_.instructions.size() + function_.phis.size();
  const size_t demand_count = value_count + function_.uses.size() + function_.phi_inputs.size();
  demands.reserve(demand_count);
  demands_.reserve(demand_count);
  pieces_.reserve(value_count);
  collect_demands(demands);
  std::vector<Piece> pieces;
  pieces.reserve(value_count);
  for (const Value value : function_.values.ids()) {
    if (bundles_.ranges[value].count != 0) {
      const Slice slice{static_cast<uint32_t>(demands_.size()),
                        static_cast<uint32_t>(demands[value].size())};
      demands_.insert(demands_.end(), demands[value].begin(), demands[value].end());
      pieces.push_back({.bundle = value, .segments = bundles_.ranges[value], .demands = slice});
    }
  }

  const float hopeless = hopeless_density(pieces);
  const auto is_frameless = [&](Segment segment) {
    return function_.is_frameless_at(segment.from);
  };
  for (const Piece& piece : pieces) {
    const bool is_untraced = bundles_.is_untraced[piece.bundle] != 0;
    if (!function_.prologues.empty() && !is_untraced &&
        std::ranges::any_of(piece.segments.of(bundles_.segments), is_frameless)) {
      split_at_prologues(piece);
    } else if (is_untraced || (hopeless > 0 && density_of(piece) <= hopeless)) {
      split_to_instructions(piece);
    } else {
      enqueue(piece);
    }
  }
}

/// Trying a piece costs its length. Where far more values are live than could ever have registers,
/// this gives the density at or below which pieces are not tried; else 0.
float Allocator::hopeless_density(std::span<const Piece> pieces) const {
  uint64_t total = 0;
  for (const Piece& piece : pieces) {
    total += length_of(piece);
  }
  const uint64_t budget = uint64_t{most_candidates_at_a_point} * busy_.size();
  if (total <= budget) {
    return 0;
  }
  std::vector<std::pair<float, uint32_t>> lengths;
  lengths.reserve(pieces.size());
  for (const Piece& piece : pieces) {
    lengths.emplace_back(density_of(piece), length_of(piece));
  }
  std::ranges::sort(lengths);
  size_t index = 0;
  for (; total - lengths[index].second > budget; ++index) {
    total -= lengths[index].second;
  }
  return lengths[index].first;
}

uint32_t Allocator::length_of(const Piece& piece) const {
  uint32_t length = 0;
  for (const Segment segment : piece.segments.of(bundles_.segments)) {
    length += segment.to - segment.from;
  }
  return length;
}

float Allocator::density_of(const Piece& piece) const {
  float weight = 0;
  for (const Demand demand : piece.demands.of(demands_)) {
    weight += demand.weight;
  }
  return weight / static_cast<float>(length_of(piece) + length_bias);
}

void Allocator::enqueue(Piece piece) {
  const PieceId id = pieces_.add(piece);
  if (piece.stage == Stage::Spilled) {
    return;
  }
  if (piece.demands.count != 0) {
    enqueue(id);
  } else if (function_.values[piece.bundle].leaf == opt::NodeId::None) {
    idle_.push_back(id);
  }
}

void Allocator::enqueue(PieceId id) {
  Piece& piece = pieces_[id];
  piece.density = piece.stage == Stage::Minimal ? unevictable : density_of(piece);
  // Parameters go first, while the registers that they arrive in are still free.
  const bool is_parameter = bundles_.segments[piece.segments.first].from == 0;
  queue_.emplace(length_of(piece) + (is_parameter ? busy_.size() : 0), id);
}

RegisterClass Allocator::class_of_piece(const Piece& piece) const {
  return class_of(function_.values[piece.bundle].type);
}

std::pair<RegisterSet, RegisterSet> Allocator::obstacles(const Piece& piece) const {
  const bool is_frameless = function_.is_frameless_at(bundles_.segments[piece.segments.first].from);
  RegisterSet forbidden = is_frameless ? registers_.callee_saved : RegisterSet();
  RegisterSet held;
  for (const Segment segment : piece.segments.of(bundles_.segments)) {
    held |= busy_[segment.from];
    for (Point point = segment.from + 1; point < segment.to; ++point) {
      held |= busy_[point];
      forbidden |= clobbered_[point];
    }
  }
  return {forbidden, held};
}

void Allocator::process(PieceId id) {
  const Piece piece = pieces_[id];
  const auto [forbidden, held] = obstacles(piece);
  const RegisterSet candidates = allocatable_[to_index(class_of_piece(piece))].without(forbidden);
  if (const RegisterSet free = candidates.without(held); !free.empty()) {
    assign(id, choose_among(piece, free));
  } else if (const Register victim = choose_victim(piece, candidates); victim != Register::None) {
    evict_conflicts(piece, victim);
    assign(id, victim);
  } else if (piece.stage == Stage::Minimal) {
    fail_internal("one instruction needs more registers than the target has");
  } else {
    split(id);
  }
}

Register Allocator::choose_among(const Piece& piece, RegisterSet free) const {
  const auto is_free = [&](Register reg) { return reg != Register::None && free.has(reg); };
  Register hinted = Register::None;
  float hint_weight = -1;
  for (const Demand demand : piece.demands.of(demands_)) {
    if (is_free(demand.hint) && demand.weight > hint_weight) {
      hinted = demand.hint;
      hint_weight = demand.weight;
    }
  }
  for (const Register reg : {latest_registers_[piece.bundle], hinted,
                             latest_registers_[bundles_.partners[piece.bundle]]}) {
    if (is_free(reg)) {
      return reg;
    }
  }
  return *std::ranges::find_if(registers_.bank(class_of_piece(piece)).allocatable, is_free);
}

/// The candidate whose densest holder is the sparsest, if that is sparser than the piece.
Register Allocator::choose_victim(const Piece& piece, RegisterSet candidates) const {
  std::array<float, to_index(Register::Limit)> densest{};
  const auto meet_holders = [&](Point point, RegisterSet registers) {
    for_each_register(registers & candidates & busy_[point], [&](Register reg) {
      const float density = pieces_[holders_[to_index(reg)][point]].density;
      densest[to_index(reg)] = std::max(densest[to_index(reg)], density);
      if (density >= piece.density) {
        candidates.remove(reg);
      }
    });
  };
  for (const Segment segment : piece.segments.of(bundles_.segments)) {
    meet_holders(segment.from, candidates);
    for (Point point = segment.from + 1; point < segment.to && !candidates.empty(); ++point) {
      meet_holders(point, handed_over_[point]);
    }
  }
  Register victim = Register::None;
  float limit = piece.density;
  for_each_register(candidates, [&](Register reg) {
    if (densest[to_index(reg)] < limit) {
      limit = densest[to_index(reg)];
      victim = reg;
    }
  });
  return victim;
}

void Allocator::assign(PieceId id, Register reg) {
  Piece& piece = pieces_[id];
  piece.reg = reg;
  latest_registers_[piece.bundle] = reg;
  std::unique_ptr<PieceId[]>& holders = holders_[to_index(reg)];
  if (holders == nullptr) {
    holders = std::make_unique_for_overwrite<PieceId[]>(busy_.size());
  }
  for (const Segment segment : piece.segments.of(bundles_.segments)) {
    handed_over_[segment.from] |= reg;
    for (Point point = segment.from; point < segment.to; ++point) {
      busy_[point] |= reg;
      holders[point] = id;
    }
  }
}

void Allocator::evict_conflicts(const Piece& piece, Register reg) {
  const auto evict = [&](PieceId id) {
    pieces_[id].reg = Register::None;
    for (const Segment segment : pieces_[id].segments.of(bundles_.segments)) {
      for (Point point = segment.from; point < segment.to; ++point) {
        busy_[point].remove(reg);
      }
    }
    enqueue(id);
  };
  for (const Segment segment : piece.segments.of(bundles_.segments)) {
    for (Point point = segment.from; point < segment.to; ++point) {
      if (busy_[point].has(reg)) {
        evict(holders_[to_index(reg)][point]);
      }
    }
  }
}

Allocation Allocator::result() {
  Allocation allocation{.leaders = std::move(bundles_.leaders),
                        .is_untraced = std::move(bundles_.is_untraced)};
  allocation.residences.reserve(bundles_.segments.size());
  for (const PieceId id : pieces_.ids()) {
    const Piece& piece = pieces_[id];
    for (const Segment segment : piece.segments.of(bundles_.segments)) {
      allocation.residences.add(segment.value, {segment.from, segment.to, piece.reg});
    }
    if (piece.reg != Register::None) {
      allocation.used |= piece.reg;
    }
  }
  allocation.residences.seal(function_.values.limit());
  for (const Value value : function_.values.ids()) {
    if (allocation.residences[value].size() > 1) {
      std::ranges::sort(allocation.residences.edit(value), {}, &Residence::from);
    }
  }
  return allocation;
}

}  // namespace kit::codegen
