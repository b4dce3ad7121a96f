#include "lab/fuzz/campaign/records.h"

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

}  // namespace lab::fuzz
