// The guest code that one translation covers: a basic block, or a graph of the hot ones around it.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "kit/emu/address_space.h"
#include "kit/emu/isa.h"

namespace kit::emu {

/// Bounds the time to translate, and how far a checked pointer can drift; see `Writer::set_near`.
inline constexpr size_t most_region_instructions = 600;

struct Edge {
  static constexpr uint32_t outside = UINT32_MAX;

  uint64_t pc = 0;
  uint32_t block = outside;
  /// Of the times that its block runs.
  float share = 1;
};

struct Block {
  /// At least one.
  std::vector<Decoded> instructions;
  /// For a branch, the taken edge comes first. A return has one if its call is in the region.
  std::vector<Edge> edges;
  /// Roughly how often it ran.
  float weight = 1;
  /// It is the copy of a called function's block that belongs to one call.
  bool is_inlined = false;

  uint64_t pc() const { return instructions.front().pc; }
  const Decoded& last() const { return instructions.back(); }
};

/// The blocks are in reverse postorder, so an edge goes backward only to close a cycle. There are
/// none if the first instruction cannot be fetched.
using Region = std::vector<Block>;

/// What is known of a basic block's past.
struct Heat {
  /// How often it ran before it was optimized, as a share of the threshold.
  float share = 0;
  /// How many regions already hold it.
  unsigned copies = 0;
};

// The caller holds the address space's mutex.
Region read_block(const Isa& isa, AddressSpace& space, uint64_t pc);
Region form_region(const Isa& isa, AddressSpace& space, uint64_t pc,
                   const std::function<Heat(uint64_t pc)>& heat_of);

}  // namespace kit::emu
