#include "kit/emu/translate/region.h"

#include <algorithm>
#include <array>
#include <map>
#include <queue>
#include <set>

namespace kit::emu {

namespace {

constexpr size_t most_block_bytes = 256;
constexpr size_t longest_instruction = 4;
/// A block that ran less than this share of the threshold is left out.
constexpr float least_heat = 1.0F / 64;
/// Each copy of a loop makes one more of its paths fast, but takes time to translate.
constexpr unsigned most_copies = 4;
constexpr size_t most_inlined_instructions = 100;
constexpr unsigned deepest_inlining = 3;

/// A block ends with its page, unless its first instruction does not.
std::vector<Decoded> decode_block(const Isa& isa, AddressSpace& space, uint64_t pc) {
  std::array<uint8_t, most_block_bytes> buffer{};
  std::span<uint8_t> bytes(buffer.data(), std::min(buffer.size(), page_size - pc % page_size));
  std::vector<Decoded> instructions;
  if (!space.fetch(pc, bytes)) {
    return instructions;
  }
  if (bytes.size() < longest_instruction && isa.decode(bytes, pc).size == 0 &&
      space.fetch(pc + bytes.size(), {bytes.data() + bytes.size(), longest_instruction})) {
    bytes = {buffer.data(), longest_instruction};
  }
  instructions.reserve(16);
  while (!bytes.empty() && (instructions.empty() || instructions.back().flow == Flow::Next)) {
    const Decoded instruction = isa.decode(bytes, pc);
    if (instruction.size == 0) {
      break;
    }
    instructions.push_back(instruction);
    bytes = bytes.subspan(instruction.size);
    pc = instruction.end();
  }
  return instructions;
}

std::vector<Edge> static_edges(const Decoded& last) {
  switch (last.flow) {
    case Flow::Next:
      return {{last.end()}};
    case Flow::Branch:
      return {{last.target}, {last.end()}};
    case Flow::Jump:
    case Flow::Call:
      return {{last.target}};
    default:
      return {};
  }
}

/// Grows a region from its head, hottest block first. Small functions are followed into, with one
/// copy for each call, so that their returns have one likely target.
class RegionFormer {
 public:
  RegionFormer(const Isa& isa, AddressSpace& space, const std::function<Heat(uint64_t)>& heat_of)
      : isa_(isa), space_(space), heat_of_(heat_of) {}

  Region run(uint64_t head) {
    add_block({0, head});
    while (!candidates_.empty()) {
      const Place place = candidates_.top().place;
      candidates_.pop();
      if (!indexes_.contains(place) &&
          size_ + instructions_at(place.pc).size() <= most_region_instructions) {
        add_block(place);
      }
    }
    for (uint32_t index = 0; index < blocks_.size(); ++index) {
      link(index);
    }
    return blocks_.empty() ? Region() : in_reverse_postorder();
  }

 private:
  struct Place {
    /// An index into `calls_`.
    uint32_t call;
    uint64_t pc;

    auto operator<=>(const Place&) const = default;
  };
  struct Call {
    Place return_to;
    unsigned depth;
  };
  struct Candidate {
    float heat;
    size_t age;
    Place place;

    bool operator<(const Candidate& other) const {
      return heat != other.heat ? heat < other.heat : age > other.age;
    }
  };
  /// The calls that a block is in, and that its edges lead into.
  struct Calls {
    uint32_t own;
    uint32_t next;
  };
  static constexpr uint32_t not_followed = UINT32_MAX;

  const std::vector<Decoded>& instructions_at(uint64_t pc) {
    const auto [found, is_new] = decoded_.try_emplace(pc);
    if (is_new) {
      found->second = decode_block(isa_, space_, pc);
    }
    return found->second;
  }

  /// Whether the function's warm blocks are few, and none leaves it by an indirect jump.
  bool is_worth_inlining(uint64_t entry) {
    // Code that a guest rewrites is usually reached by a call, which then sees the change at once.
    if ((space_.permissions_at(entry) & writable) != 0) {
      return false;
    }
    std::set<uint64_t> seen;
    std::vector<uint64_t> waiting{entry};
    size_t size = 0;
    while (!waiting.empty() && size <= most_inlined_instructions) {
      const uint64_t pc = waiting.back();
      waiting.pop_back();
      if (!seen.insert(pc).second || heat_of_(pc).share < least_heat) {
        continue;
      }
      const std::vector<Decoded>& instructions = instructions_at(pc);
      if (instructions.empty() || instructions.back().flow == Flow::Indirect) {
        return false;
      }
      size += instructions.size();
      for (const Edge& edge : static_edges(instructions.back())) {
        waiting.push_back(instructions.back().flow == Flow::Call ? instructions.back().end()
                                                                 : edge.pc);
      }
    }
    return size <= most_inlined_instructions;
  }

  uint32_t follow_call(uint32_t caller, const Decoded& call) {
    const unsigned depth = calls_[caller].depth + 1;
    if (depth > deepest_inlining || !is_worth_inlining(call.target)) {
      return not_followed;
    }
    // Overlapping blocks end in the same call.
    const Place return_to{caller, call.end()};
    const auto known = std::ranges::find(calls_, return_to, &Call::return_to);
    if (known != calls_.end()) {
      return static_cast<uint32_t>(known - calls_.begin());
    }
    calls_.push_back({return_to, depth});
    return static_cast<uint32_t>(calls_.size() - 1);
  }

  void add_block(Place place) {
    Block block{.instructions = instructions_at(place.pc),
                .weight = heat_of_(place.pc).share,
                .is_inlined = place.call != 0};
    if (block.instructions.empty()) {
      return;
    }
    block.edges = static_edges(block.last());
    uint32_t next_call = place.call;
    if (block.last().flow == Flow::Call) {
      next_call = follow_call(place.call, block.last());
    } else if (block.last().flow == Flow::Return && place.call != 0) {
      block.edges.push_back({calls_[place.call].return_to.pc});
      next_call = calls_[place.call].return_to.call;
    }
    float total = 0;
    for (Edge& edge : block.edges) {
      const Heat heat = heat_of_(edge.pc);
      edge.share = heat.share;
      total += heat.share;
      if (next_call != not_followed && heat.share >= least_heat &&
          (next_call != 0 || heat.copies < most_copies)) {
        candidates_.push({heat.share, ++age_, {next_call, edge.pc}});
      }
    }
    for (Edge& edge : block.edges) {
      edge.share = total == 0 ? 1 : edge.share / total;
    }
    size_ += block.instructions.size();
    indexes_[place] = static_cast<uint32_t>(blocks_.size());
    calls_of_blocks_.push_back({place.call, next_call});
    blocks_.push_back(std::move(block));
  }

  /// A block that runs on into another is cut there.
  void link(uint32_t index) {
    Block& block = blocks_[index];
    Calls calls = calls_of_blocks_[index];
    const auto joined = std::find_if(
        block.instructions.begin() + 1, block.instructions.end(),
        [&](const Decoded& instruction) { return indexes_.contains({calls.own, instruction.pc}); });
    if (joined != block.instructions.end()) {
      block.instructions.erase(joined, block.instructions.end());
      block.edges = static_edges(block.last());
      calls.next = calls.own;
    }
    for (Edge& edge : block.edges) {
      if (const auto found = indexes_.find({calls.next, edge.pc}); found != indexes_.end()) {
        edge.block = found->second;
      }
    }
    if (block.last().flow == Flow::Return) {
      std::erase_if(block.edges, [](const Edge& edge) { return edge.block == Edge::outside; });
    }
  }

  void visit(uint32_t index, std::vector<uint32_t>& positions, std::vector<uint32_t>& postorder) {
    positions[index] = 0;
    for (const Edge& edge : blocks_[index].edges) {
      if (edge.block != Edge::outside && positions[edge.block] == Edge::outside) {
        visit(edge.block, positions, postorder);
      }
    }
    postorder.push_back(index);
  }

  Region in_reverse_postorder() {
    std::vector<uint32_t> positions(blocks_.size(), Edge::outside);
    std::vector<uint32_t> postorder;
    visit(0, positions, postorder);
    Region region;
    for (auto index = postorder.rbegin(); index != postorder.rend(); ++index) {
      positions[*index] = static_cast<uint32_t>(region.size());
      region.push_back(std::move(blocks_[*index]));
    }
    for (Block& block : region) {
      for (Edge& edge : block.edges) {
        edge.block = edge.block == Edge::outside ? Edge::outside : positions[edge.block];
      }
    }
    return region;
  }

  const Isa& isa_;
  AddressSpace& space_;
  const std::function<Heat(uint64_t)>& heat_of_;
  std::map<uint64_t, std::vector<Decoded>> decoded_;
  /// The first stands for the head's own function.
  std::vector<Call> calls_{{{not_followed, 0}, 0}};
  std::vector<Block> blocks_;
  std::vector<Calls> calls_of_blocks_;
  std::map<Place, uint32_t> indexes_;
  std::priority_queue<Candidate> candidates_;
  size_t age_ = 0;
  size_t size_ = 0;
};

}  // namespace

Region read_block(const Isa& isa, AddressSpace& space, uint64_t pc) {
  Region region;
  if (std::vector<Decoded> instructions = decode_block(isa, space, pc); !instructions.empty()) {
    std::vector<Edge> edges = static_edges(instructions.back());
    region.push_back({std::move(instructions), std::move(edges)});
  }
  return region;
}

Region form_region(const Isa& isa, AddressSpace& space, uint64_t pc,
                   const std::function<Heat(uint64_t pc)>& heat_of) {
  return RegionFormer(isa, space, heat_of).run(pc);
}

}  // namespace kit::emu
