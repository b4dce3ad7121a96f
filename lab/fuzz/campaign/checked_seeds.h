// Which seeds have been checked, and which are left. Both are kept as positions in a shard, so that
// a shard's work is one range however the seeds interleave.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "lab/fuzz/seed_range.h"

namespace lab::fuzz {

struct CheckedSeeds {
  Shard shard;
  /// Of positions: in order, and with gaps between them.
  std::vector<SeedRange> ranges;

  void add(SeedRange positions);
  /// If it has the seed: the last one before its next gap.
  std::optional<uint64_t> end_of_range_at(uint64_t seed) const;
  bool overlaps(const CheckedSeeds& other) const;
  /// Whether the other is of the same shard, and has no seed that this lacks.
  bool includes(const CheckedSeeds& other) const;
};

/// Hands out the wanted seeds of a shard in order, but for those that any shard has checked.
class UncheckedSeeds {
 public:
  UncheckedSeeds(SeedRange wanted, Shard shard, const std::vector<CheckedSeeds>& checked);

  bool empty() const { return left_.first > left_.last; }
  /// These two need a seed to be left.
  uint64_t next_position() const { return left_.first; }
  /// From one to `count` consecutive positions.
  SeedRange take(uint64_t count);

 private:
  std::optional<uint64_t> end_of_range_at(uint64_t seed, uint64_t shard_count) const;
  /// If the seed is checked: one up to which all that are wanted are checked too.
  std::optional<uint64_t> checked_through(uint64_t seed) const;
  void skip_checked();

  Shard shard_;
  SeedRange left_;
  /// By the number of shards, and then by the remainder of their seeds.
  std::map<uint64_t, std::multimap<uint64_t, CheckedSeeds>> checked_;
};

}  // namespace lab::fuzz
