// Ranges and shards of seeds, as the command line spells them.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace lab::fuzz {

/// Both ends are included.
struct SeedRange {
  uint64_t first = 0;
  uint64_t last = 0;
};

/// `A..B`, or one number. Throws a `Failure` for anything else, and if B is less than A.
SeedRange parse_seed_range(std::string_view text);

/// The seeds that leave the same remainder as `number` when they are divided by `count`. Their
/// positions count from 0.
struct Shard {
  uint64_t number = 1;
  uint64_t count = 1;

  bool operator==(const Shard&) const = default;
  uint64_t seed_at(uint64_t position) const { return position * count + number % count; }
  /// Nothing if the shard has none of these seeds.
  std::optional<SeedRange> positions_in(SeedRange seeds) const;
};

/// `I/N`, with I from 1 to N. Throws a `Failure` for anything else.
Shard parse_shard(std::string_view text);

}  // namespace lab::fuzz
