#include "lab/fuzz/campaign/records.h"

#include <fmt/core.h>

#include <algorithm>

namespace lab::fuzz {

void Counts::add(const std::string& name, uint64_t count) {
  auto entry = std::ranges::lower_bound(entries_, name, {}, &Entry::name);
  if (entry == entries_.end() || entry->name != name) {
    entry = entries_.insert(entry, {name});
  }
  entry->count += count;
}

void Counts::add(const Counts& other) {
  for (const Entry& entry : other.entries_) {
    add(entry.name, entry.count);
  }
}

uint64_t Counts::total() const {
  uint64_t total = 0;
  for (const Entry& entry : entries_) {
    total += entry.count;
  }
  return total;
}

uint64_t Counts::count_of(std::string_view name) const {
  const auto entry = std::ranges::find(entries_, name, &Entry::name);
  return entry == entries_.end() ? 0 : entry->count;
}

void Tally::add(const Tally& other) {
  verdicts.add(other.verdicts);
  skips.add(other.skips);
  symptoms.add(other.symptoms);
  ops.add(other.ops);
  inputs.add(other.inputs);
}

void History::add(Point point) {
  constexpr size_t most_points = 64;
  points.push_back(point);
  if (points.size() <= most_points) {
    return;
  }
  const auto gap_without = [&](size_t index) {
    return points[index + 1].time - points[index - 1].time;
  };
  size_t least_missed = 1;
  for (size_t index = 2; index + 1 < points.size(); ++index) {
    least_missed = gap_without(index) < gap_without(least_missed) ? index : least_missed;
  }
  points[least_missed + 1].count += points[least_missed].count;
  points.erase(points.begin() + static_cast<ptrdiff_t>(least_missed));
}

std::string_view spelling(State state) {
  constexpr std::string_view names[] = {"pending", "unconfirmed", "new", "known", "fixed"};
  return names[static_cast<size_t>(state)];
}

std::string_view spelling(Reduced reduced) {
  constexpr std::string_view names[] = {"no", "partly", "fully"};
  return names[static_cast<size_t>(reduced)];
}

uint64_t digest_of(std::string_view bytes) {
  constexpr uint64_t multiplier = 0x9e3779b97f4a7c15;
  uint64_t digest = bytes.size();
  while (!bytes.empty()) {
    uint64_t word = 0;
    bytes.remove_prefix(bytes.copy(reinterpret_cast<char*>(&word), sizeof word));
    digest = (digest ^ word) * multiplier;
    digest ^= digest >> 32;
  }
  return digest;
}

std::string short_digest_of(std::string_view bytes) {
  return fmt::format("{:08x}", static_cast<uint32_t>(digest_of(bytes)));
}

}  // namespace lab::fuzz
