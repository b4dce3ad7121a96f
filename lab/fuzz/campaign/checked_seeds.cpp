#include "lab/fuzz/campaign/checked_seeds.h"

#include <algorithm>

namespace lab::fuzz {
namespace {

constexpr SeedRange no_positions{1, 0};

/// Whether one of these positions holds a seed that lies in `seeds` and belongs to `other`.
bool meets(Shard shard, SeedRange positions, Shard other, SeedRange seeds) {
  const SeedRange inside = shard.positions_in(seeds).value_or(no_positions);
  const uint64_t first = std::max(positions.first, inside.first);
  // After this many, the remainders repeat.
  const uint64_t last = std::min({positions.last, inside.last, first + other.count - 1});
  for (uint64_t position = first; position <= last; ++position) {
    if (shard.seed_at(position) % other.count == other.seed_at(0)) {
      return true;
    }
  }
  return false;
}

}  // namespace

void CheckedSeeds::add(SeedRange positions) {
  std::erase_if(ranges, [&](SeedRange range) {
    const bool touches = range.first <= positions.last + 1 && positions.first <= range.last + 1;
    if (touches) {
      positions = {std::min(positions.first, range.first), std::max(positions.last, range.last)};
    }
    return touches;
  });
  ranges.insert(std::ranges::lower_bound(ranges, positions.first, {}, &SeedRange::first),
                positions);
}

std::optional<uint64_t> CheckedSeeds::end_of_range_at(uint64_t seed) const {
  const uint64_t position = seed / shard.count;
  const auto range = std::ranges::lower_bound(ranges, position, {}, &SeedRange::last);
  if (shard.seed_at(position) != seed || range == ranges.end() || range->first > position) {
    return std::nullopt;
  }
  return shard.seed_at(range->last);
}

bool CheckedSeeds::overlaps(const CheckedSeeds& other) const {
  if (shard.count == other.shard.count && shard.number != other.shard.number) {
    return false;
  }
  for (const SeedRange own : ranges) {
    for (const SeedRange theirs : other.ranges) {
      const SeedRange seeds{other.shard.seed_at(theirs.first), other.shard.seed_at(theirs.last)};
      if (meets(shard, own, other.shard, seeds)) {
        return true;
      }
    }
  }
  return false;
}

bool CheckedSeeds::includes(const CheckedSeeds& other) const {
  return shard == other.shard && std::ranges::all_of(other.ranges, [&](SeedRange range) {
           const std::optional<uint64_t> end = end_of_range_at(shard.seed_at(range.first));
           return end && *end >= shard.seed_at(range.last);
         });
}

UncheckedSeeds::UncheckedSeeds(SeedRange wanted, Shard shard,
                               const std::vector<CheckedSeeds>& checked)
    : shard_(shard), left_(shard.positions_in(wanted).value_or(no_positions)) {
  for (const CheckedSeeds& each : checked) {
    checked_[each.shard.count].emplace(each.shard.seed_at(0), each);
  }
  skip_checked();
}

SeedRange UncheckedSeeds::take(uint64_t count) {
  SeedRange taken{left_.first, left_.first};
  while (--count > 0 && taken.last < left_.last &&
         !checked_through(shard_.seed_at(taken.last + 1))) {
    ++taken.last;
  }
  left_.first = taken.last + 1;
  skip_checked();
  return taken;
}

std::optional<uint64_t> UncheckedSeeds::end_of_range_at(uint64_t seed, uint64_t shard_count) const {
  const auto [first, last] = checked_.at(shard_count).equal_range(seed % shard_count);
  for (auto entry = first; entry != last; ++entry) {
    if (const std::optional<uint64_t> end = entry->second.end_of_range_at(seed)) {
      return end;
    }
  }
  return std::nullopt;
}

std::optional<uint64_t> UncheckedSeeds::checked_through(uint64_t seed) const {
  for (const auto& [count, shards] : checked_) {
    std::optional<uint64_t> end = end_of_range_at(seed, count);
    if (!end) {
      continue;
    }
    // Unless one of these shards has all the wanted seeds, it takes them all to make a long step.
    for (uint64_t step = 1; shard_.count % count != 0 && step < count; ++step) {
      const std::optional<uint64_t> other_end = end_of_range_at(seed + step, count);
      if (!other_end) {
        return seed + step - 1;
      }
      end = std::min(*end, *other_end);
    }
    return end;
  }
  return std::nullopt;
}

void UncheckedSeeds::skip_checked() {
  while (!empty()) {
    const std::optional<uint64_t> end = checked_through(shard_.seed_at(left_.first));
    if (!end) {
      return;
    }
    left_.first = (*end - shard_.seed_at(0)) / shard_.count + 1;
  }
}

}  // namespace lab::fuzz
