#include "kit/emu/translate/usage.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

namespace kit::emu {

namespace {

constexpr RegisterMask all_registers = ~RegisterMask{0};

Demand demand_at_end(const Block& block, const std::vector<Usage>& usages) {
  const bool leaves = block.edges.empty() || block.last().flow == Flow::Return;
  Demand demand{.needed = leaves ? all_registers : 0};
  for (const Edge& edge : block.edges) {
    const Demand next =
        edge.block == Edge::outside ? Demand{0, all_registers} : usages[edge.block].at_start;
    demand = {demand.live | next.live, demand.needed | next.needed};
  }
  return demand;
}

void find_demands(const Region& region, bool exact_faults, std::vector<Usage>& usages) {
  for (bool changed = true; changed;) {
    changed = false;
    for (size_t index = region.size(); index-- > 0;) {
      const std::vector<Decoded>& instructions = region[index].instructions;
      Usage& usage = usages[index];
      usage.after.resize(instructions.size());
      Demand demand = demand_at_end(region[index], usages);
      for (size_t position = instructions.size(); position-- > 0;) {
        const Decoded& instruction = instructions[position];
        usage.after[position] = demand;
        demand.live = (demand.live & ~instruction.writes) | instruction.reads;
        demand.needed = exact_faults && instruction.accesses_memory
                            ? all_registers
                            : (demand.needed & ~instruction.writes) | instruction.reads;
      }
      changed |= usage.at_start != demand;
      usage.at_start = demand;
    }
  }
}

/// The head, and the blocks that reach one of its backward edges without passing it.
std::vector<bool> loop_body(uint32_t head, const std::vector<std::vector<uint32_t>>& predecessors) {
  std::vector<bool> body(predecessors.size());
  body[head] = true;
  std::vector<uint32_t> waiting;
  std::ranges::copy_if(predecessors[head], std::back_inserter(waiting),
                       [&](uint32_t from) { return from >= head; });
  while (!waiting.empty()) {
    const uint32_t index = waiting.back();
    waiting.pop_back();
    if (!body[index]) {
      body[index] = true;
      waiting.insert(waiting.end(), predecessors[index].begin(), predecessors[index].end());
    }
  }
  return body;
}

RegisterMask most_used(const std::array<float, register_count>& uses, RegisterMask among) {
  std::array<uint8_t, register_count> order{};
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](uint8_t a, uint8_t b) { return uses[a] > uses[b]; });
  RegisterMask chosen = 0;
  for (const uint8_t number : order) {
    if (uses[number] > 0 && std::popcount(chosen) < host_register_room) {
      chosen |= mask_of(number) & among;
    }
  }
  return chosen;
}

void describe_loop(const Region& region, uint32_t head, const std::vector<bool>& body,
                   Usage& usage) {
  usage.has_one_entry = head == 0 || !body[0];
  std::array<float, register_count> uses{};
  for (size_t index = head; index < region.size(); ++index) {
    if (!body[index]) {
      continue;
    }
    for (const Decoded& instruction : region[index].instructions) {
      usage.written |= instruction.writes;
      for (RegisterMask rest = instruction.reads; rest != 0; rest &= rest - 1) {
        uses[std::countr_zero(rest)] += region[index].weight;
      }
    }
  }
  usage.favourites = most_used(uses, usage.at_start.live & integer_registers) |
                     most_used(uses, usage.at_start.live & ~integer_registers);
}

}  // namespace

std::vector<Usage> analyse_usage(const Region& region, bool exact_faults) {
  std::vector<Usage> usages(region.size());
  find_demands(region, exact_faults, usages);
  std::vector<std::vector<uint32_t>> predecessors(region.size());
  for (uint32_t index = 0; index < region.size(); ++index) {
    for (const Edge& edge : region[index].edges) {
      if (edge.block != Edge::outside) {
        predecessors[edge.block].push_back(index);
        usages[edge.block].is_loop_head |= edge.block <= index;
      }
    }
  }
  for (uint32_t head = 0; head < region.size(); ++head) {
    if (usages[head].is_loop_head) {
      describe_loop(region, head, loop_body(head, predecessors), usages[head]);
    }
  }
  return usages;
}

}  // namespace kit::emu
