// Blocks, edges and exits.
#include <algorithm>

#include "kit/emu/translate/writer.h"

namespace kit::emu {

using ir::Condition;
using ir::Op;
using ir::Operand;
using ir::Type;

namespace {

constexpr ir::Parameter parameter_types[] = {{Type::Ptr}, {Type::I64}};
constexpr ir::LocalDescriptor parameter_locals[] = {{Type::Ptr, true}, {Type::I64, true}};
/// An exit that is taken less often than this is kept out of the way.
constexpr float rare_share = 0.1F;

Operand small(int32_t value) {
  return Operand::immediate(Type::I32, value);
}

/// Every cycle of translations has one that may leave for an address no higher than its own.
bool may_close_cycle(const Region& region) {
  return std::ranges::any_of(region, [&](const Block& block) {
    return block.last().flow == Flow::Indirect || block.last().flow == Flow::Return ||
           std::ranges::any_of(block.edges, [&](const Edge& edge) {
             return edge.block == Edge::outside && edge.pc <= region[0].pc();
           });
  });
}

}  // namespace

Writer::Writer(cg::Builder& builder, const Job& job, const Region& region)
    : builder_(builder),
      job_(job),
      region_(region),
      signature_(builder.module().intern_signature({{Type::I32}, parameter_types})),
      cpu_(Operand::local(Type::Ptr, ir::LocalId{1})) {}

void Writer::write_function(ir::SymbolId symbol) {
  builder_.begin_function({.symbol = symbol, .signature = signature_}, parameter_locals);
  target_ = Operand::local(Type::I64, ir::LocalId{2});
  write_entry();
  if (is_optimized()) {
    usages_ = analyse_usage(region_, job_.exact_faults);
    blocks_.resize(region_.size());
    blocks_[0].arrivals.push_back({builder_.new_label(), {}, 1});
    builder_.jump(blocks_[0].arrivals[0].label);
  }
  for (uint32_t index = 0; index < region_.size(); ++index) {
    write_block(index);
  }
  for (const Exit& exit : exits_) {
    write_exit(exit);
  }
  builder_.end_function();
}

void Writer::write_entry() {
  pc_ = region_[0].pc();
  if (job_.is_native && job_.tier != Tier::Single && may_close_cycle(region_)) {
    poll(pc_, 0);
  }
  if (job_.tier == Tier::Cold) {
    const Operand counter = Operand::indirect(pointer_to(&job_.directory.entry(pc_).countdown));
    const Operand rest =
        builder_.binary(Op::Isub, builder_.load(Type::I32, counter.kept()), small(1));
    builder_.store(counter, rest.kept());
    fault_if(Condition::LtS, rest, small(0), Stop::Hot);
  }
}

void Writer::write_block(uint32_t index) {
  const Block& block = region_[index];
  if (is_optimized()) {
    BlockState& state = blocks_[index];
    state.label = builder_.new_label();
    state.holdings = merge_arrivals(index);
    for (const Arrival& arrival : state.arrivals) {
      builder_.place(arrival.label);
      reconcile(arrival.holdings, index);
    }
    builder_.place(state.label);
    holdings_ = state.holdings;
  }
  const bool loops =
      std::ranges::any_of(block.edges, [&](const Edge& edge) { return edge.block <= index; });
  for (size_t position = 0; position < block.instructions.size(); ++position) {
    const Decoded& instruction = block.instructions[position];
    const bool is_last = &instruction == &block.last();
    pc_ = instruction.pc;
    if (loops && is_last) {
      poll(pc_, usages_[index].after[position].needed | instruction.reads);
    }
    if (job_.exact_faults && instruction.accesses_memory) {
      write_back(holdings_.dirty);
    }
    job_.isa.lift(instruction, *this);
    if (is_optimized() && !is_last) {
      relieve_pressure(usages_[index].after[position]);
    }
  }
  finish_block(index);
}

Writer::Holdings Writer::merge_arrivals(uint32_t index) const {
  const std::vector<Arrival>& arrivals = blocks_[index].arrivals;
  const Usage& usage = usages_[index];
  Holdings merged = std::ranges::max_element(arrivals, {}, &Arrival::weight)->holdings;
  RegisterMask always_held = merged.held;
  for (const Arrival& arrival : arrivals) {
    always_held &= arrival.holdings.held;
    merged.dirty |= arrival.holdings.dirty;
    merged.checked &= arrival.holdings.checked;
    merged.narrow &= arrival.holdings.narrow;
  }
  merged.held &= usage.at_start.live | (always_held & merged.dirty & usage.at_start.needed);
  if (usage.is_loop_head) {
    merged.held = usage.favourites;
    // What the loop does not change is stored before it, and what it does change after it.
    merged.dirty = job_.exact_faults ? 0 : usage.written;
    merged.checked &= usage.has_one_entry ? ~usage.written : 0;
    merged.narrow &= usage.has_one_entry ? ~usage.written : 0;
  }
  merged.dirty &= merged.held;
  return merged;
}

void Writer::reconcile(Holdings from, uint32_t to) {
  const Holdings& wanted = blocks_[to].holdings;
  store_registers(from.dirty & ~wanted.dirty & usages_[to].at_start.needed);
  load_registers(wanted.held & ~from.held);
  builder_.jump(blocks_[to].label);
}

void Writer::branch(Condition condition, Operand left, Operand right) {
  taken_ = builder_.new_label();
  builder_.branch(condition, left, right, taken_);
}

void Writer::set_target(Operand pc) {
  builder_.assign(target_, pc);
}

void Writer::finish_block(uint32_t index) {
  const Block& block = region_[index];
  const Decoded& last = block.last();
  switch (last.flow) {
    case Flow::Branch:
      follow(index, block.edges[1]);
      builder_.place(taken_);
      return follow(index, block.edges[0]);
    case Flow::Return:
      if (!block.edges.empty()) {
        branch(Condition::Ne, target_, word(block.edges[0].pc));
        follow(index, block.edges[0]);
        builder_.place(taken_);
        mark_cold();
      }
      return leave_for_target();
    case Flow::Indirect:
      return leave_for_target();
    case Flow::Stop:
      store_registers(holdings_.dirty);
      return stop(last.stop, word(last.target));
    default:
      return follow(index, block.edges[0]);
  }
}

void Writer::follow(uint32_t from, const Edge& edge) {
  if (edge.block == Edge::outside) {
    if (edge.share < rare_share) {
      mark_cold();
    }
    leave_for(edge.pc);
  } else if (edge.block <= from) {
    reconcile(holdings_, edge.block);
  } else {
    const ir::LabelId label = builder_.new_label();
    blocks_[edge.block].arrivals.push_back({label, holdings_, region_[from].weight * edge.share});
    builder_.jump(label);
  }
}

/// A signal handler may see stale values, but only in registers that are about to be overwritten.
void Writer::poll(uint64_t pc, RegisterMask needed) {
  exits_.push_back({builder_.new_label(), Stop::Continue, pc, holdings_.dirty & needed});
  const Operand attention =
      builder_.load(Type::I32, field(offsetof(Cpu, attention)), {ir::Flag::Volatile});
  builder_.branch(Condition::Ne, attention, small(0), exits_.back().label);
}

void Writer::leave_for(uint64_t pc) {
  store_registers(holdings_.dirty);
  if (!job_.is_native || job_.tier == Tier::Single) {
    return stop(Stop::Continue, word(pc));
  }
  chain(Operand::indirect(pointer_to(&job_.directory.entry(pc).code)), word(pc));
}

void Writer::leave_for_target() {
  store_registers(holdings_.dirty);
  if (job_.is_native && job_.tier != Tier::Single) {
    const ir::LabelId missed = builder_.new_label();
    const Operand base = Operand::indirect(pointer_to(job_.directory.base()));
    const Operand slot = builder_.binary(Op::And, target_, word(Directory::cached_bits));
    const Operand offset = builder_.convert(
        Op::Zext, Type::I64, builder_.load(Type::I32, base.kept().with_index(slot, 1)));
    const Operand entry = base.with_index(offset, 0);
    const auto member = [&](size_t place) {
      return entry.with_displacement(Directory::entries_offset + static_cast<int32_t>(place));
    };
    builder_.branch(Condition::Ne, builder_.load(Type::I64, member(offsetof(Entry, pc)).kept()),
                    target_, missed);
    chain(member(offsetof(Entry, code)), target_);
    builder_.place(missed);
    mark_cold();
  }
  stop(Stop::Continue, target_);
}

void Writer::chain(Operand code_address, Operand pc) {
  builder_.call(signature_, builder_.load(Type::Ptr, code_address), std::array{cpu_, pc},
                ir::Flag::Tail);
}

void Writer::stop(Stop reason, Operand pc) {
  store_field(offsetof(Cpu, pc), pc);
  builder_.return_value(small(static_cast<int32_t>(reason)));
}

void Writer::write_exit(const Exit& exit) {
  builder_.place(exit.label);
  mark_cold();
  store_registers(exit.dirty);
  if (!exit.base.is_none()) {
    store_field(offsetof(Cpu, fault_address),
                builder_.binary(Op::Iadd, exit.base, word(exit.displacement)));
  }
  stop(exit.stop, word(exit.pc));
}

}  // namespace kit::emu
