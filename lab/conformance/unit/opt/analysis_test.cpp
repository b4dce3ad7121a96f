// Checks the flow analyses against their definitions, on random graphs that are mostly irreducible.
#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "kit/opt/editor.h"
#include "kit/opt/rules/comparison.h"
#include "kit/opt/variables.h"

namespace kit::opt {

namespace {

constexpr int graph_count = 300;

struct RandomGraph {
  explicit RandomGraph(unsigned seed) : random(seed) {
    const unsigned count = 2 + random() % 14;
    for (unsigned index = 0; index < count; ++index) {
      Cursor(editor, editor.add_block(), {}).add({.op = Op::Trap}, {});
    }
    for (const BlockId from : editor.blocks()) {
      for (unsigned edge = random() % 3; edge < 3; ++edge) {
        const BlockId to = editor.blocks()[1 + random() % (count - 1)];
        if (std::ranges::count(editor[from].successors, to) == 0) {
          editor.add_edge(from, to);
        }
      }
    }
    editor.remove_unreachable_blocks();
  }

  /// Whether some path goes from one block to another without passing through a third.
  bool has_path(BlockId from, BlockId to, BlockId avoided) {
    std::vector<BlockId> seen{from};
    for (size_t index = 0; index < seen.size() && from != avoided; ++index) {
      for (const BlockId next : editor[seen[index]].successors) {
        if (next != avoided && std::ranges::count(seen, next) == 0) {
          seen.push_back(next);
        }
      }
    }
    return from != avoided && std::ranges::count(seen, to) != 0;
  }

  bool dominates(BlockId above, BlockId below) { return !has_path(function.entry(), below, above); }

  std::mt19937 random;
  Function function;
  Editor editor{function};
};

TEST(Dominators, AreOnEveryPathFromTheEntry) {
  for (int seed = 0; seed < graph_count; ++seed) {
    RandomGraph graph(seed);
    for (const BlockId above : graph.function.order) {
      for (const BlockId below : graph.function.order) {
        ASSERT_EQ(graph.editor.dominators().dominates(above, below), graph.dominates(above, below))
            << seed;
      }
    }
  }
}

TEST(Loops, HoldWhatReachesALatchWithoutPassingTheHeader) {
  for (int seed = 0; seed < graph_count; ++seed) {
    RandomGraph graph(seed);
    const Loops& loops = graph.editor.loops();
    for (const BlockId header : graph.function.order) {
      for (const BlockId block : graph.function.order) {
        const bool is_member =
            std::ranges::any_of(graph.editor[header].predecessors, [&](BlockId latch) {
              return graph.dominates(header, latch) &&
                     (block == header || graph.has_path(block, latch, header));
            });
        ASSERT_EQ(loops.is_header(header) && loops.contains(loops.loop_of(header), block),
                  is_member)
            << seed;
      }
    }
  }
}

TEST(Variables, GiveTheLatestAssignmentOnEveryWalk) {
  for (int seed = 0; seed < graph_count; ++seed) {
    RandomGraph graph(seed);
    Editor& editor = graph.editor;
    Variables variables(editor);
    const VariableId variable = variables.add(ir::Type::I32);
    IdVector<BlockId, NodeId> reads(editor.block_limit(), NodeId::None);
    IdVector<BlockId, int64_t> assigned(editor.block_limit(), 0);
    for (const BlockId block : editor.blocks()) {
      reads[block] = variables.read(variable, block);
      if (graph.random() % 3 == 0) {
        assigned[block] = to_index(block);
        variables.assign(variable, block, editor.constant(ir::Type::I32, assigned[block]));
      }
    }
    variables.resolve();
    IdVector<NodeId, int64_t> phis(editor.node_limit(), -1);
    const auto value_of = [&](NodeId id) { return editor.constant_value(id).value_or(phis[id]); };
    int64_t latest = 0;
    BlockId block = graph.function.entry();
    for (int step = 0; step < 100; ++step) {
      ASSERT_EQ(value_of(editor.resolve(reads[block])), latest) << seed;
      latest = assigned[block] != 0 ? assigned[block] : latest;
      const BlockId next =
          editor[block].successors[graph.random() % editor[block].successors.size()];
      for (const NodeId phi : editor.phis_in(next)) {
        phis[phi] = value_of(editor.incoming(phi, block));
      }
      block = next;
    }
  }
}

bool holds(unsigned condition, int8_t a, int8_t b) {
  const auto high_a = static_cast<uint8_t>(a);
  const auto high_b = static_cast<uint8_t>(b);
  const bool answers[] = {(a == b), (a < b), (a > b), (high_a < high_b), (high_a > high_b)};
  return answers[condition / 2] != (condition % 2 != 0);
}

TEST(Comparisons, ImplyExactlyWhatHoldsOfEveryByte) {
  constexpr unsigned conditions = to_index(ir::Condition::OrderedEq);
  constexpr int8_t bounds[] = {INT8_MIN, INT8_MIN + 1, -2, -1, 0, 1, 2, INT8_MAX - 1, INT8_MAX};
  for (unsigned pair = 0; pair < conditions * conditions; ++pair) {
    const unsigned known = pair / conditions;
    const unsigned asked = pair % conditions;
    for (const int8_t known_bound : bounds) {
      for (const int8_t asked_bound : bounds) {
        bool can_be[2] = {};
        for (int value = INT8_MIN; value <= INT8_MAX; ++value) {
          const auto byte = static_cast<int8_t>(value);
          can_be[holds(asked, byte, asked_bound)] |= holds(known, byte, known_bound);
        }
        const std::optional<Arc> values =
            values_where(static_cast<ir::Condition>(known), known_bound, 8);
        ASSERT_EQ(values.has_value(), can_be[0] || can_be[1]);
        if (values) {
          ASSERT_EQ(decide(*values, static_cast<ir::Condition>(asked), asked_bound),
                    can_be[0] == can_be[1] ? std::nullopt : std::optional(can_be[1]));
        }
      }
    }
  }
}

}  // namespace

}  // namespace kit::opt
