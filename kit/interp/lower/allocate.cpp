// Register allocation. Registers are words of the frame, so there are as many as are wanted. The
// aims are that a phi shares its register with its operands, which makes its copies vanish, and
// that frames stay small.
//
// Instruction N of the function reads at position 2N and writes at 2N + 1.
#include <algorithm>
#include <limits>
#include <queue>
#include <utility>

#include "kit/interp/lower/code.h"
#include "kit/support/bits.h"

namespace kit::interp {

namespace {

constexpr uint32_t nowhere = std::numeric_limits<uint32_t>::max();

/// A value that is live through more blocks than this gets a register to itself, unless it is
/// copied. Tracing all such values would take quadratic time.
constexpr uint32_t longest_trace = 256;

/// Positions [from, to).
struct Range {
  uint32_t from;
  uint32_t to;
};

/// Both are sorted.
bool overlap(const std::vector<Range>& few, const std::vector<Range>& many) {
  return std::ranges::any_of(few, [&](Range range) {
    const auto other = std::ranges::upper_bound(many, range.from, {}, &Range::to);
    return other != many.end() && other->from < range.to;
  });
}

/// Joins the sorted ranges that touch.
void join_ranges(std::vector<Range>& ranges) {
  size_t kept = 0;
  for (const Range range : ranges) {
    if (kept != 0 && range.from <= ranges[kept - 1].to) {
      ranges[kept - 1].to = std::max(ranges[kept - 1].to, range.to);
    } else {
      ranges[kept++] = range;
    }
  }
  ranges.resize(kept);
}

class Allocator {
 public:
  explicit Allocator(Code& code)
      : code_(code), values_(code.virtual_limit), blocks_(code.blocks.size()) {}

  void run() {
    number_instructions();
    note_copies();
    find_ranges();
    coalesce();
    assign();
    rewrite();
  }

 private:
  struct Value {
    uint32_t block = nowhere;
    uint32_t position = 0;
    /// How far it is live for the uses in its own block that are not in `uses_`.
    uint32_t home_end = 0;
    Range hull{nowhere, 0};
    uint32_t blocks_traced = 0;
    /// Exact ranges are kept only for the ends of copies.
    bool is_copied = false;
    /// Towards the value that stands for all that share a register; 0 if it is this one.
    uint32_t parent = 0;
    std::vector<Range> ranges;
    /// 0 until it has a register.
    int64_t offset = 0;
  };

  struct Use {
    uint32_t value;
    uint32_t block;
    /// The value is live up to here.
    uint32_t end;
  };

  struct BlockState {
    Range range{};
    std::vector<uint32_t> predecessors;
    /// The last value that was found to be live on entry.
    uint32_t live_in = 0;
  };

  void define(const Operand& result, uint32_t block, uint32_t position) {
    if (result.is_virtual()) {
      values_[result.id].block = block;
      values_[result.id].position = position;
    }
  }

  void use(const Operand& operand, uint32_t block, uint32_t end) {
    if (!operand.is_virtual()) {
      return;
    }
    if (Value& value = values_[operand.id]; value.block == block) {
      value.home_end = std::max(value.home_end, end);
    } else {
      uses_.push_back({operand.id, block, end});
    }
  }

  void number_instructions() {
    uint32_t position = 0;
    for (uint32_t number = 0; number < blocks_.size(); ++number) {
      blocks_[number].range.from = position;
      for (const Instruction& instruction : code_.blocks[number].instructions) {
        for (const Operand& operand : instruction.operands) {
          use(operand, number, position + 1);
        }
        define(instruction.result, number, position + 1);
        position += 2;
      }
      blocks_[number].range.to = position;
    }
  }

  void note_copies() {
    for (uint32_t number = 0; number < blocks_.size(); ++number) {
      for (const Edge& edge : code_.blocks[number].edges) {
        blocks_[edge.target].predecessors.push_back(number);
        for (const Copy& copy : edge.copies) {
          define(copy.to, edge.target, blocks_[edge.target].range.from);
          use(copy.from, number, blocks_[number].range.to);
          if (copy.from.is_virtual()) {
            values_[copy.to.id].is_copied = true;
            values_[copy.from.id].is_copied = true;
          }
        }
      }
    }
    for (const Copy& parameter : code_.parameters) {
      define(parameter.to, 0, 0);
      values_[parameter.to.id].offset = parameter.from.value;
    }
  }

  static void add_range(Value& value, Range range) {
    value.hull = {std::min(value.hull.from, range.from), std::max(value.hull.to, range.to)};
    if (value.is_copied) {
      value.ranges.push_back(range);
    }
  }

  /// Walks back from a use to the definition.
  void trace(const Use& first) {
    Value& value = values_[first.value];
    pending_.push_back(first);
    while (!pending_.empty()) {
      const Use reached = pending_.back();
      pending_.pop_back();
      if (!value.is_copied && value.blocks_traced > longest_trace) {
        value.hull = {0, blocks_.back().range.to};
        continue;
      }
      BlockState& block = blocks_[reached.block];
      if (reached.block == value.block) {
        add_range(value, {value.position, reached.end});
        continue;
      }
      add_range(value, {block.range.from, reached.end});
      if (std::exchange(block.live_in, reached.value) != reached.value) {
        ++value.blocks_traced;
        for (const uint32_t predecessor : block.predecessors) {
          pending_.push_back({reached.value, predecessor, blocks_[predecessor].range.to});
        }
      }
    }
  }

  void find_ranges() {
    std::ranges::sort(uses_, {}, &Use::value);
    for (const Use& each : uses_) {
      trace(each);
    }
    for (Value& value : values_) {
      if (value.block != nowhere) {
        add_range(value, {value.position, std::max(value.position + 1, value.home_end)});
      }
      if (value.ranges.size() > 1) {
        std::ranges::sort(value.ranges, {}, &Range::from);
        join_ranges(value.ranges);
      }
    }
  }

  uint32_t leader_of(uint32_t id) {
    uint32_t leader = id;
    while (values_[leader].parent != 0) {
      leader = values_[leader].parent;
    }
    while (id != leader) {
      id = std::exchange(values_[id].parent, leader);
    }
    return leader;
  }

  void try_to_share(uint32_t first, uint32_t second) {
    if (values_[first].ranges.size() < values_[second].ranges.size()) {
      std::swap(first, second);
    }
    Value& kept = values_[first];
    Value& merged = values_[second];
    if (first == second || overlap(merged.ranges, kept.ranges)) {
      return;
    }
    for (const Range range : merged.ranges) {
      kept.ranges.insert(std::ranges::upper_bound(kept.ranges, range.from, {}, &Range::from),
                         range);
    }
    kept.hull = {kept.ranges.front().from, kept.ranges.back().to};
    // Two parameters always overlap, so at most one of these has a register yet.
    kept.offset = std::max(kept.offset, merged.offset);
    merged.parent = first;
    merged.ranges = {};
  }

  void coalesce() {
    struct Candidate {
      uint32_t loop_depth;
      const Copy* copy;
    };
    std::vector<Candidate> candidates;
    for (const Block& block : code_.blocks) {
      for (const Edge& edge : block.edges) {
        const uint32_t depth = std::min(block.loop_depth, code_.blocks[edge.target].loop_depth);
        for (const Copy& copy : edge.copies) {
          if (copy.from.is_virtual()) {
            candidates.push_back({depth, &copy});
          }
        }
      }
    }
    std::ranges::stable_sort(candidates, std::greater{}, &Candidate::loop_depth);
    for (const Candidate& candidate : candidates) {
      try_to_share(leader_of(candidate.copy->to.id), leader_of(candidate.copy->from.id));
    }
  }

  /// A linear scan over the hulls.
  void assign() {
    std::vector<Value*> waiting;
    waiting.reserve(values_.size());
    for (Value& value : values_) {
      if (value.hull.from != nowhere && value.parent == 0 && value.offset == 0) {
        waiting.push_back(&value);
      }
    }
    std::ranges::sort(waiting, {}, [](const Value* value) { return value->hull.from; });
    using Holder = std::pair<uint32_t, int64_t>;
    std::priority_queue<Holder, std::vector<Holder>, std::greater<>> by_end;
    for (Value* value : waiting) {
      if (!by_end.empty() && by_end.top().first <= value->hull.from) {
        value->offset = by_end.top().second;
        by_end.pop();
      } else {
        value->offset = code_.frame_size;
        code_.frame_size += word_size;
      }
      by_end.emplace(value->hull.to, value->offset);
    }
    code_.frame_size = align_up(code_.frame_size, alignof(Frame));
  }

  void rewrite(Operand& operand) {
    using Kind = Operand::Kind;
    if (operand.kind == Kind::Virtual) {
      operand.kind = Kind::Register;
      operand.value = values_[leader_of(operand.id)].offset;
    } else if (operand.kind == Kind::Outgoing) {
      operand = Operand::at(code_.frame_size + operand.value);
    } else if (operand.kind == Kind::FrameSize) {
      operand = Operand::immediate(code_.frame_size);
    } else if (operand.kind == Kind::Extent) {
      operand = Operand::immediate(code_.extent());
    }
  }

  void rewrite() {
    for (Block& block : code_.blocks) {
      for (Instruction& instruction : block.instructions) {
        rewrite(instruction.result);
        for (Operand& operand : instruction.operands) {
          rewrite(operand);
        }
      }
      for (Edge& edge : block.edges) {
        for (Copy& copy : edge.copies) {
          rewrite(copy.to);
          rewrite(copy.from);
        }
        std::erase_if(edge.copies, [](const Copy& copy) {
          return copy.from.is_register() && copy.from.value == copy.to.value;
        });
      }
    }
  }

  Code& code_;
  std::vector<Value> values_;
  std::vector<BlockState> blocks_;
  std::vector<Use> uses_;
  std::vector<Use> pending_;
};

}  // namespace

void allocate_registers(Code& code) {
  Allocator(code).run();
}

}  // namespace kit::interp
