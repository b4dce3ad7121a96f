// Turns blocks and edges into one list of steps with as few jumps to run as it can: a jump to a
// jump is threaded, and one to a short block, such as a loop's test, is replaced by a copy of it.
#include <algorithm>
#include <utility>

#include "kit/interp/lower/code.h"
#include "kit/interp/lower/step_writer.h"

namespace kit::interp {

namespace {

/// In instructions, the terminator included.
constexpr size_t longest_copied_block = 4;
constexpr size_t longest_copied_table = 64;
/// How many blocks may be copied in place of one jump.
constexpr unsigned deepest_copying = 2;
constexpr unsigned longest_jump_chain = 8;

/// Conditions come in pairs of opposites, and each in two widths.
Operation negated_branch(Operation branch) {
  const unsigned position =
      static_cast<unsigned>(branch) - static_cast<unsigned>(Operation::BranchEq32);
  return Operation::BranchEq32 + (position ^ 2U);
}

Operand label_operand(uint32_t label) {
  return {.kind = Operand::Kind::Label, .id = label};
}

bool is_only_jump(const Block& block) {
  return block.instructions.size() == 1 && block.instructions[0].operation == Operation::Jump &&
         block.edges[0].copies.empty();
}

bool is_short(const Block& block) {
  if (block.instructions.size() > longest_copied_block) {
    return false;
  }
  return block.instructions.back().operation != Operation::JumpTable ||
         (block.table.size() <= longest_copied_table &&
          std::ranges::all_of(block.edges, [](const Edge& edge) { return edge.copies.empty(); }));
}

class Layout {
 public:
  explicit Layout(Code& code)
      : code_(code), states_(code.blocks.size()), writer_(listing_, code.frame_size) {
    listing_.labels.resize(code.blocks.size());
  }

  Listing run() {
    thread_jumps();
    count_entries();
    for (uint32_t number = 0; number < states_.size(); number = next_) {
      next_ = next_reached(number + 1);
      bind(number);
      writer_.latest = states_[number].latest;
      write_block(number, 0);
    }
    return std::move(listing_);
  }

 private:
  struct BlockState {
    /// How many ways there are into it.
    uint32_t entries = 0;
    bool may_be_copied = false;
    /// On entry. Known only if there is one way in, which has been written and is never copied.
    StepWriter::LatestResults latest{};
  };

  void thread_jumps() {
    for (Block& block : code_.blocks) {
      if (block.instructions.back().operation == Operation::JumpIndirect) {
        continue;
      }
      for (Edge& edge : block.edges) {
        for (unsigned hops = 0;
             hops < longest_jump_chain && is_only_jump(code_.blocks[edge.target]); ++hops) {
          edge.target = code_.blocks[edge.target].edges[0].target;
        }
      }
    }
  }

  void count_entries() {
    std::vector<uint32_t> pending = code_.addressed_blocks;
    pending.push_back(0);
    size_t instruction_count = 0;
    while (!pending.empty()) {
      const Block& block = code_.blocks[pending.back()];
      BlockState& state = states_[pending.back()];
      pending.pop_back();
      if (++state.entries == 1) {
        instruction_count += block.instructions.size();
        for (const Edge& edge : block.edges) {
          pending.push_back(edge.target);
        }
      } else if (state.entries == 2) {
        state.may_be_copied = is_short(block);
      }
    }
    listing_.steps.reserve(instruction_count + instruction_count / 2);
  }

  uint32_t next_reached(uint32_t number) const {
    while (number < states_.size() && states_[number].entries == 0) {
      ++number;
    }
    return number;
  }

  uint32_t add_label() {
    listing_.labels.push_back(0);
    return listing_.labels.size() - 1;
  }

  void bind(uint32_t label) { listing_.labels[label] = listing_.steps.size(); }

  /// Control goes from block `from` to `target`, with the writer's latest results.
  void note_arrival(uint32_t from, uint32_t target) {
    if (states_[target].entries == 1 && !states_[from].may_be_copied) {
      states_[target].latest = writer_.latest;
    }
  }

  void write_block(uint32_t number, unsigned depth) {
    const Block& block = code_.blocks[number];
    for (size_t index = 0; index + 1 < block.instructions.size(); ++index) {
      writer_.write(block.instructions[index]);
    }
    const Instruction& terminator = block.instructions.back();
    if (terminator.operation == Operation::Jump) {
      take(number, block.edges[0], depth, true);
    } else if (terminator.operation == Operation::JumpTable) {
      write_jump_table(number);
    } else if (terminator.mirrored != Operation::Exit) {
      write_branch(number, depth);
    } else {
      writer_.write(terminator);
    }
  }

  /// If `is_last`, nothing else comes before the next block.
  void take(uint32_t from, const Edge& edge, unsigned depth, bool is_last) {
    writer_.write_copies(edge.copies);
    note_arrival(from, edge.target);
    if (is_last && edge.target == next_) {
      return;
    }
    if (is_last && depth < deepest_copying && states_[edge.target].may_be_copied) {
      write_block(edge.target, depth + 1);
      return;
    }
    writer_.write({.operation = Operation::Jump, .operands = {label_operand(edge.target)}});
  }

  void write_branch(uint32_t number, unsigned depth) {
    const Block& block = code_.blocks[number];
    Instruction branch = block.instructions.back();
    const Edge* taken = &block.edges[0];
    const Edge* other = &block.edges[1];
    if (prefers_to_take(*other, *taken)) {
      std::swap(taken, other);
      branch.operation = negated_branch(branch.operation);
      branch.mirrored = negated_branch(branch.mirrored);
    }
    const bool is_direct = taken->copies.empty();
    const uint32_t label = is_direct ? taken->target : add_label();
    branch.operands[2] = label_operand(label);
    writer_.write(branch);
    if (is_direct) {
      note_arrival(number, taken->target);
      take(number, *other, depth, true);
      return;
    }
    const StepWriter::LatestResults latest = writer_.latest;
    take(number, *other, depth, false);
    bind(label);
    writer_.latest = latest;
    take(number, *taken, depth, true);
  }

  /// Whether the branch should be to `edge`, and fall through towards `other`.
  bool prefers_to_take(const Edge& edge, const Edge& other) const {
    if (edge.copies.empty() != other.copies.empty()) {
      return edge.copies.empty();
    }
    if (!edge.copies.empty()) {
      return edge.target == next_;
    }
    if (edge.target == next_ || other.target == next_) {
      return other.target == next_;
    }
    // The way that falls through needs a jump as well.
    return code_.blocks[edge.target].loop_depth > code_.blocks[other.target].loop_depth;
  }

  void write_jump_table(uint32_t number) {
    const Block& block = code_.blocks[number];
    writer_.write(block.instructions.back());
    listing_.steps.back().table = listing_.tables.size();
    const StepWriter::LatestResults latest = writer_.latest;
    std::vector<uint32_t> edge_labels;
    for (const Edge& edge : block.edges) {
      writer_.latest = latest;
      if (edge.copies.empty()) {
        note_arrival(number, edge.target);
        edge_labels.push_back(edge.target);
      } else {
        edge_labels.push_back(add_label());
        bind(edge_labels.back());
        take(number, edge, 0, false);
      }
    }
    std::vector<uint32_t>& table = listing_.tables.emplace_back();
    for (const uint32_t edge : block.table) {
      table.push_back(edge_labels[edge]);
    }
    table.push_back(edge_labels[0]);
  }

  Code& code_;
  std::vector<BlockState> states_;
  Listing listing_;
  StepWriter writer_;
  /// The block that will be written after the present one.
  uint32_t next_ = 0;
};

}  // namespace

Listing lay_out(Code& code) {
  return Layout(code).run();
}

}  // namespace kit::interp
