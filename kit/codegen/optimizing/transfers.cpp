#include "kit/codegen/optimizing/transfers.h"

#include <algorithm>

namespace kit::codegen {

namespace {
constexpr uint32_t spill_size = 8;
}  // namespace

Transfers::Transfers(const MachineFunction& function, const Allocation& allocation, Leaves& leaves,
                     Frame& frame)
    : function_(function),
      allocation_(allocation),
      leaves_(leaves),
      frame_(frame),
      slots_(function.values.limit(), 0) {
  for (const Edge& edge : function.edges) {
    incoming_.add(edge.to, &edge);
    feed_phis(edge);
  }
  incoming_.seal(function.blocks.limit());
  for (const Value value : function.values.ids()) {
    const std::span<const Residence> residences = allocation.residences[value];
    if (residences.empty()) {
      continue;
    }
    // A value that is spilled from the start has no change to make its slot.
    place(value, residences[0].reg);
    if (allocation.is_untraced[value] != 0) {
      keep_in_slot(value);
    } else if (std::ranges::any_of(
                   residences, [&](Residence other) { return other.reg != residences[0].reg; })) {
      find_changes(value);
      add_changes(value);
    }
  }
  before_.seal(function.instructions.size());
  after_.seal(function.instructions.size());
  on_edges_.seal(function.edges.size());
}

Source Transfers::place(Value value, Register reg) {
  const ValueInfo& info = function_.values[value];
  if (reg != Register::None) {
    return Source::in(reg, info.type);
  }
  if (info.leaf != opt::NodeId::None) {
    return leaves_.source(info.leaf);
  }
  int32_t& slot = slots_[allocation_.leaders[value]];
  if (slot == 0) {
    slot = frame_.add_slot(spill_size, spill_size).displacement;
  }
  return Source::at(Address::in(AddressBase::Frame, slot), info.type);
}

void Transfers::find_changes(Value value) {
  changes_.clear();
  const std::span<const Residence> residences = allocation_.residences[value];
  // Blocks come after their dominators, so the first residence begins at the definition.
  const Point definition = residences[0].from;
  for (const Residence& residence : residences) {
    const MachineBlock* block = &function_.blocks[function_.block_at(residence.from)];
    if (residence.from != definition && residence.from != block->start()) {
      changes_.push_back({&before_, Key{instruction_at(residence.from)}, (&residence)[-1].reg,
                          residence.reg, block->frequency});
    }
    for (Point point = residence.from; point < residence.to; point = block->end()) {
      const opt::BlockId id = function_.block_at(point);
      block = &function_.blocks[id];
      if (point != block->start() || point == definition) {
        continue;
      }
      for (const Edge* edge : incoming_[id]) {
        const Register from =
            allocation_.register_at(value, function_.blocks[edge->from].end() - 1);
        changes_.push_back(
            {&on_edges_, key_of(*edge), from, residence.reg, function_.frequency_of(*edge)});
      }
    }
  }
  std::erase_if(changes_, [](const Change& change) { return change.from == change.to; });
}

/// Stores a value where it is defined or, if there is no frame yet, after the prologue.
void Transfers::store_early(Value value) {
  const std::span<const Residence> residences = allocation_.residences[value];
  const Source slot = place(value, Register::None);
  if (!function_.is_frameless_at(residences[0].from)) {
    after_.add(Key{instruction_at(residences[0].from)}, {slot, place(value, residences[0].reg)});
    return;
  }
  for (const uint32_t instruction : function_.prologues) {
    const Point point = read_point(instruction) - 1;
    const auto found = std::ranges::upper_bound(residences, point, {}, &Residence::to);
    const bool goes_on = std::ranges::count(residences, point + 1, &Residence::from) != 0;
    if (goes_on && found->from <= point) {
      before_.add(Key{instruction}, {slot, place(value, found->reg)});
    }
  }
}

/// Loads the value for each instruction that wants it in a register.
void Transfers::keep_in_slot(Value value) {
  const std::span<const Residence> residences = allocation_.residences[value];
  if (residences[0].reg != Register::None && function_.values[value].leaf == opt::NodeId::None) {
    store_early(value);
  }
  for (const Residence& residence : residences.subspan(1)) {
    if (residence.reg != Register::None) {
      before_.add(Key{instruction_at(residence.from)},
                  {place(value, residence.reg), place(value, Register::None)});
    }
  }
}

/// A value never changes, so one store at its definition can stand for all the others.
void Transfers::add_changes(Value value) {
  const Residence first = allocation_.residences[value][0];
  float cost_of_stores = 0;
  for (const Change& change : changes_) {
    cost_of_stores += change.to == Register::None ? change.frequency : 0;
  }
  bool needs_stores =
      first.reg != Register::None && function_.values[value].leaf == opt::NodeId::None;
  if (needs_stores && cost_of_stores != 0 && cost_of_stores >= function_.frequency_at(first.from)) {
    store_early(value);
    needs_stores = false;
  }
  for (const Change& change : changes_) {
    const Move move{place(value, change.to), place(value, change.from)};
    if (change.to != Register::None || needs_stores) {
      change.list->add(change.key, move);
    }
  }
}

void Transfers::feed_phis(const Edge& edge) {
  const MachineBlock& block = function_.blocks[edge.to];
  for (const Phi& phi : block.phis.of(function_.phis)) {
    const PhiInput input = function_.input_of(phi, edge);
    const Source to = location(phi.result, block.start());
    const Source from = input.value == Value::None
                            ? leaves_.source(input.leaf)
                            : location(input.value, function_.blocks[edge.from].end() - 1);
    if (!same_location(to, from)) {
      on_edges_.add(key_of(edge), {to, from.as(to.type)});
    }
  }
}

}  // namespace kit::codegen
