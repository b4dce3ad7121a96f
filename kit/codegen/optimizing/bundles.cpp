#include "kit/codegen/optimizing/bundles.h"

#include <algorithm>
#include <utility>

#include "kit/opt/lists.h"

namespace kit::codegen {

using opt::BlockId;

namespace {

/// A merge costs the size of both bundles, so these bounds keep coalescing linear.
constexpr uint32_t largest_bundle_for_phi = 512;
constexpr uint32_t largest_bundle_for_tie = 48;

/// Tracing may visit this many blocks for each instruction, and then this many for each value.
constexpr uint32_t blocks_traced = 48;

/// Finds one value's range at a time, by walking back from its uses to its definition.
class RangeFinder {
 public:
  RangeFinder(const MachineFunction& function, Bundles& bundles)
      : function_(function),
        bundles_(bundles),
        definitions_(function.values.limit(), undefined),
        home_ends_(function.values.limit(), 0),
        live_until_(function.blocks.limit(), 0),
        budget_(int64_t{blocks_traced} * std::ssize(function.instructions)) {}

  void run() {
    collect();
    for (const Value value : function_.values.ids()) {
      if (definitions_[value] != undefined) {
        find_range(value);
      }
    }
  }

 private:
  static constexpr Point undefined = UINT32_MAX;

  void define(Value value, Point point) {
    definitions_[value] = point;
    home_ends_[value] = point + 1;
  }

  void note_use(Value value, Point point, Point block_start) {
    if (definitions_[value] >= block_start && definitions_[value] <= point) {
      home_ends_[value] = std::max(home_ends_[value], point + 1);
    } else {
      use_points_.add(value, point);
    }
  }

  void collect() {
    use_points_.reserve(function_.uses.size());
    for (uint32_t index = 0; index < function_.instructions.size(); ++index) {
      const MachineInstruction& instruction = function_.instructions[index];
      const MachineBlock& block = function_.blocks[instruction.block];
      define(instruction.result, write_point(index));
      for (const Use& use : instruction.uses.of(function_.uses)) {
        note_use(use.value, read_point(index), block.start());
      }
      if (instruction.kind == MachineKind::BlockStart) {
        for (const Phi& phi : block.phis.of(function_.phis)) {
          define(phi.result, read_point(index));
        }
      }
    }
    for (const Edge& edge : function_.edges) {
      const MachineBlock& from = function_.blocks[edge.from];
      for (const Phi& phi : function_.blocks[edge.to].phis.of(function_.phis)) {
        note_use(function_.input_of(phi, edge).value, from.end() - 1, from.start());
      }
    }
    use_points_.seal(function_.values.limit());
  }

  void extend(BlockId block, Point until) {
    if (live_until_[block] == 0) {
      blocks_.push_back(block);
    }
    live_until_[block] = std::max(live_until_[block], until);
  }

  void give_up(Value value) {
    for (const BlockId block : blocks_) {
      live_until_[block] = 0;
    }
    bundles_.is_untraced[value] = 1;
    bundles_.ranges[value] = {static_cast<uint32_t>(bundles_.segments.size()), 1};
    bundles_.segments.push_back(
        {definitions_[value], std::ranges::max(use_points_[value]) + 1, value});
  }

  void find_range(Value value) {
    const Point definition = definitions_[value];
    if (use_points_[value].empty()) {
      --budget_;
      bundles_.ranges[value] = {static_cast<uint32_t>(bundles_.segments.size()), 1};
      bundles_.segments.push_back({definition, home_ends_[value], value});
      return;
    }
    const BlockId home = function_.block_at(definition);
    blocks_.clear();
    extend(home, home_ends_[value]);
    for (const Point point : use_points_[value]) {
      extend(function_.block_at(point), point + 1);
    }
    const bool may_give_up = budget_ < 0 && function_.blocks[home].framed_from == 0;
    for (size_t next = 1; next < blocks_.size(); ++next) {
      if (may_give_up && next > blocks_traced) {
        give_up(value);
        return;
      }
      for (const BlockId predecessor : function_.source->blocks[blocks_[next]].predecessors) {
        extend(predecessor, function_.blocks[predecessor].end());
      }
    }
    budget_ -= std::ssize(blocks_);
    std::ranges::sort(blocks_, {}, [&](BlockId block) { return live_until_[block]; });

    std::vector<Segment>& segments = bundles_.segments;
    Slice& range = bundles_.ranges[value];
    range.first = static_cast<uint32_t>(segments.size());
    for (const BlockId block : blocks_) {
      const Point from = block == home ? definition : function_.blocks[block].start();
      if (range.count == 0 || segments.back().to != from) {
        segments.push_back({from, from, value});
        ++range.count;
      }
      segments.back().to = std::exchange(live_until_[block], 0);
    }
  }

  const MachineFunction& function_;
  Bundles& bundles_;
  IdVector<Value, Point> definitions_;
  /// How far each value is live for the uses in its own block. `use_points_` has the other uses.
  IdVector<Value, Point> home_ends_;
  opt::Lists<Value, Point> use_points_;
  /// For the present value: the blocks where it is live, and how far; 0 for the others.
  std::vector<BlockId> blocks_;
  IdVector<BlockId, Point> live_until_;
  int64_t budget_;
};

struct Copy {
  Value first;
  Value second;
  float frequency;
  bool is_phi;
};

/// The most costly first. A phi goes before a tie, which the target can often do without.
std::vector<Copy> list_copies(const MachineFunction& function) {
  std::vector<Copy> copies;
  copies.reserve(function.phi_inputs.size() + function.instructions.size());
  for (const Edge& edge : function.edges) {
    for (const Phi& phi : function.blocks[edge.to].phis.of(function.phis)) {
      if (const Value input = function.input_of(phi, edge).value; input != Value::None) {
        copies.push_back({phi.result, input, function.frequency_of(edge), true});
      }
    }
  }
  for (const MachineInstruction& instruction : function.instructions) {
    if (instruction.tied != Value::None) {
      copies.push_back({instruction.result, instruction.tied,
                        function.blocks[instruction.block].frequency, false});
    }
  }
  std::ranges::stable_sort(copies, [](const Copy& left, const Copy& right) {
    return left.is_phi != right.is_phi ? left.is_phi : left.frequency > right.frequency;
  });
  return copies;
}

Value leader_of(Bundles& bundles, Value value) {
  while (bundles.leaders[value] != value) {
    bundles.leaders[value] = bundles.leaders[bundles.leaders[value]];
    value = bundles.leaders[value];
  }
  return value;
}

bool merge(Bundles& bundles, Value kept, Value absorbed, std::vector<Segment>& merged) {
  merged.clear();
  std::ranges::merge(bundles.ranges[kept].of(bundles.segments),
                     bundles.ranges[absorbed].of(bundles.segments), std::back_inserter(merged), {},
                     &Segment::from, &Segment::from);
  const auto overlap = [](Segment earlier, Segment later) { return earlier.to > later.from; };
  if (std::ranges::adjacent_find(merged, overlap) != merged.end()) {
    return false;
  }
  bundles.ranges[kept] = {static_cast<uint32_t>(bundles.segments.size()),
                          static_cast<uint32_t>(merged.size())};
  bundles.segments.insert(bundles.segments.end(), merged.begin(), merged.end());
  bundles.ranges[absorbed] = {};
  bundles.leaders[absorbed] = kept;
  return true;
}

void coalesce(const MachineFunction& function, Bundles& bundles) {
  std::vector<Segment> merged;
  std::vector<Copy> left_over;
  for (const Copy& copy : list_copies(function)) {
    const Value first = leader_of(bundles, copy.first);
    const Value second = leader_of(bundles, copy.second);
    if (first == second) {
      continue;
    }
    const uint32_t size = bundles.ranges[first].count + bundles.ranges[second].count;
    const bool may_merge =
        size <= (copy.is_phi ? largest_bundle_for_phi : largest_bundle_for_tie) &&
        function.values[second].leaf == opt::NodeId::None && bundles.is_untraced[first] == 0 &&
        bundles.is_untraced[second] == 0;
    if (!may_merge || !merge(bundles, first, second, merged)) {
      left_over.push_back(copy);
    }
  }
  for (const Value value : function.values.ids()) {
    bundles.leaders[value] = leader_of(bundles, value);
  }
  for (auto copy = left_over.rbegin(); copy != left_over.rend(); ++copy) {
    bundles.partners[bundles.leaders[copy->first]] = bundles.leaders[copy->second];
    bundles.partners[bundles.leaders[copy->second]] = bundles.leaders[copy->first];
  }
}

}  // namespace

Bundles make_bundles(const MachineFunction& function) {
  const uint32_t limit = function.values.limit();
  Bundles bundles{.leaders = {limit, Value::None},
                  .ranges = {limit, {}},
                  .partners = {limit, Value::None},
                  .is_untraced = {limit, 0}};
  for (const Value value : function.values.ids()) {
    bundles.leaders[value] = value;
  }
  bundles.segments.reserve(2 * function.instructions.size());
  RangeFinder(function, bundles).run();
  coalesce(function, bundles);
  return bundles;
}

}  // namespace kit::codegen
