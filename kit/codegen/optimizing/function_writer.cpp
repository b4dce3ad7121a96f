#include "kit/codegen/optimizing/function_writer.h"

#include <algorithm>

namespace kit::codegen {

using opt::BlockId;

FunctionWriter::FunctionWriter(const MachineFunction& machine, const Frame& frame,
                               Transfers& transfers, Leaves& leaves, Emitter& emitter,
                               NativeTarget& target, CallSequences& calls)
    : machine_(machine),
      function_(*machine.source),
      frame_(frame),
      no_frame_{.layout = frame.layout,
                .is_known = true,
                .uses_frame_pointer = false,
                .makes_calls = false},
      transfers_(transfers),
      leaves_(leaves),
      emitter_(emitter),
      target_(target),
      calls_(calls),
      labels_(machine.blocks.limit(), Label::None),
      destinations_(machine.blocks.limit(), BlockId::None),
      entries_(machine.blocks.limit(), nullptr) {}

void FunctionWriter::write(std::vector<Source> parameters) {
  plan_blocks();
  for (size_t index = 0; index < parameters.size(); ++index) {
    if (machine_.parameters[index] != Value::None) {
      parameters[index] = transfers_.location(machine_.parameters[index], 0);
    }
  }
  const bool is_wrapped = !machine_.prologues.empty();
  target_.begin_function(is_wrapped ? no_frame_ : frame_);
  if (!is_wrapped) {
    target_.prologue();
  }
  calls_.receive_parameters(parameters);
  for (size_t position = 0; position < layout_.size(); ++position) {
    const BlockId block = layout_[position];
    const BlockId next = position + 1 < layout_.size() ? layout_[position + 1] : BlockId::None;
    const bool frameless_follows = next == BlockId::None ? is_wrapped : starts_frameless(next);
    next_block_ = next;
    write_block(block);
    if (frameless_follows && !ends_frameless(block)) {
      leave_framed_code();
    }
  }
  write_detours(is_wrapped);
  for (const ir::LabelId label : leaves_.addressed_labels().ids()) {
    emitter_.place_with(leaves_.addressed_labels()[label],
                        labels_[destinations_[function_.addressed_blocks[to_index(label) - 1]]]);
  }
}

void FunctionWriter::open_frame() {
  emitter_.add_frame_rule({debug::FrameRuleKind::RememberState});
  target_.begin_function(frame_);
  target_.prologue();
}

/// No framed block goes to a frameless one, so nothing falls through here.
void FunctionWriter::leave_framed_code() {
  next_block_ = BlockId::None;
  write_detours(false);
  emitter_.add_frame_rule({debug::FrameRuleKind::RestoreState});
  target_.begin_function(no_frame_);
}

void FunctionWriter::write_detours(bool are_frameless) {
  std::erase_if(detours_, [&](const std::pair<Label, const Edge*>& detour) {
    if (ends_frameless(detour.second->from) != are_frameless) {
      return false;
    }
    emitter_.place(detour.first);
    follow(*detour.second);
    return true;
  });
}

/// The edge whose moves begin the block, if there is one.
const Edge* FunctionWriter::only_entry(BlockId block) const {
  const Edge* edge = entries_[block];
  const bool is_only = edge != nullptr && function_.blocks[block].predecessors.size() == 1;
  return is_only && function_.terminator(edge->from).op != opt::Op::Jump ? edge : nullptr;
}

/// Whether a block's code is that terminator and nothing else.
bool FunctionWriter::only_ends(BlockId block, opt::Op terminator) const {
  const Slice instructions = machine_.blocks[block].instructions;
  const Edge* entry = only_entry(block);
  return instructions.count == 2 && function_.terminator(block).op == terminator &&
         block != function_.entry() && starts_frameless(block) == ends_frameless(block) &&
         transfers_.after(instructions.first).empty() &&
         transfers_.before(instructions.first + 1).empty() &&
         (entry == nullptr || transfers_.on(*entry).empty());
}

void FunctionWriter::plan_blocks() {
  for (const Edge& edge : machine_.edges) {
    entries_[edge.to] = &edge;
  }
  for (const BlockId block : function_.order) {
    destinations_[block] = block;
    if (only_ends(block, opt::Op::Jump)) {
      const Edge& edge = machine_.edges[machine_.blocks[block].edges.first];
      if (transfers_.on(edge).empty() && !only_ends(edge.to, opt::Op::Jump)) {
        destinations_[block] = edge.to;
        continue;
      }
    }
    labels_[block] = emitter_.new_label();
    layout_.push_back(block);
  }
  if (!machine_.prologues.empty()) {
    postpone_frameless_blocks();
  }
}

/// Unwind rules follow the layout, and only a prologue can set up those of a frame. So a frameless
/// block in the midst of framed ones waits until the next prologue, or the end.
void FunctionWriter::postpone_frameless_blocks() {
  std::vector<BlockId> layout;
  std::vector<BlockId> waiting;
  for (const BlockId block : layout_) {
    (starts_frameless(block) ? waiting : layout).push_back(block);
    if (starts_frameless(block) && !ends_frameless(block)) {
      layout.insert(layout.end(), waiting.begin(), waiting.end());
      waiting.clear();
    }
  }
  layout.insert(layout.end(), waiting.begin(), waiting.end());
  layout_ = std::move(layout);
}

bool FunctionWriter::starts_hot_loop(BlockId block) const {
  const opt::Loops& loops = *machine_.loops;
  const opt::LoopId loop = loops.loop_of(block);
  const Point start = machine_.blocks[block].start();
  return loop != opt::LoopId::None && loops[loop].is_innermost &&
         !loops.contains(loop, machine_.block_at(start - 1)) &&
         std::ranges::any_of(function_.blocks[block].predecessors,
                             [&](BlockId from) { return machine_.blocks[from].start() >= start; });
}

void FunctionWriter::write_moves(std::span<const Move> moves) {
  if (!moves.empty()) {
    for (const Move& move : moves) {
      calls_.moves().add(move.to, move.from);
    }
    calls_.moves().emit();
  }
}

void FunctionWriter::write_block(BlockId block) {
  if (starts_hot_loop(block)) {
    emitter_.align(emitter_.objects().backend().preferred_alignment);
  }
  emitter_.place(labels_[block]);
  if (const Edge* entry = only_entry(block)) {
    write_moves(transfers_.on(*entry));
  }
  const Slice instructions = machine_.blocks[block].instructions;
  for (uint32_t index = instructions.first; index < instructions.end(); ++index) {
    if (read_point(index) == machine_.blocks[block].framed_from && starts_frameless(block)) {
      open_frame();
    }
    write_moves(transfers_.before(index));
    write_instruction(index);
    write_moves(transfers_.after(index));
  }
}

bool FunctionWriter::needs_own_code(const Edge& edge) const {
  return !transfers_.on(edge).empty() && only_entry(edge.to) == nullptr;
}

Label FunctionWriter::label_of(const Edge& edge) {
  if (!needs_own_code(edge)) {
    return labels_[destinations_[edge.to]];
  }
  return detours_.emplace_back(emitter_.new_label(), &edge).first;
}

/// Emits an edge's moves, and goes to its end.
void FunctionWriter::follow(const Edge& edge) {
  if (needs_own_code(edge)) {
    write_moves(transfers_.on(edge));
  }
  const BlockId destination = destinations_[edge.to];
  if (destination == next_block_) {
    return;
  }
  if (only_ends(destination, opt::Op::IndirectBranch)) {
    // A jump of its own for each computed goto is what makes threaded code predict well.
    write_instruction(machine_.blocks[destination].instructions.first + 1);
  } else {
    target_.jump(labels_[destination]);
  }
}

void FunctionWriter::write_branch(const MachineInstruction& instruction) {
  const std::span<const Edge> edges = machine_.blocks[instruction.block].edges.of(machine_.edges);
  // Roughly the jumps that are taken if the branch goes to `taken`, and `other` follows in line.
  const auto cost = [&](const Edge& taken, const Edge& other) {
    const bool falls_through = destinations_[other.to] == next_block_;
    const float detour = needs_own_code(taken) ? machine_.frequency_of(taken) : 0;
    return machine_.frequency_of(taken) + detour +
           (falls_through ? 0 : 1.5F * machine_.frequency_of(other));
  };
  const auto is_next = [&](const Edge& edge) { return destinations_[edge.to] == next_block_; };
  const bool has_code = needs_own_code(edges[0]) || needs_own_code(edges[1]);
  const bool inverts = !has_code && (is_next(edges[0]) || is_next(edges[1]))
                           ? is_next(edges[0])
                           : cost(edges[1], edges[0]) < cost(edges[0], edges[1]);
  Comparison comparison = comparison_of(instruction);
  if (inverts) {
    comparison.condition = ir::negated(comparison.condition);
  }
  target_.branch(comparison, label_of(edges[inverts ? 1 : 0]));
  follow(edges[inverts ? 0 : 1]);
}

void FunctionWriter::write_jump_table(const MachineInstruction& instruction) {
  std::vector<Label> successors;
  for (const Edge& edge : machine_.blocks[instruction.block].edges.of(machine_.edges)) {
    successors.push_back(label_of(edge));
  }
  std::vector<Label> targets;
  for (const uint32_t position :
       function_.jump_tables[function_.nodes[instruction.node].reference]) {
    targets.push_back(successors[position]);
  }
  const Source size = Source::constant(std::ssize(targets), ir::Type::I64);
  target_.branch({.condition = ir::Condition::GeU, .left = operands_[0], .right = size},
                 successors[0]);
  target_.jump_through_table(operands_[0].reg, emitter_.jump_table(targets));
}

}  // namespace kit::codegen
