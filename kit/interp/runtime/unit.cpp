#include "kit/interp/runtime/unit.h"

#include <algorithm>
#include <atomic>
#include <string>

#include "kit/support/diagnostic.h"

namespace kit::interp {

const Callable* entry_point_targets[entry_point_count];

namespace {

uint64_t first_entry_point() {
  return reinterpret_cast<uint64_t>(kit_interp_entry_points);
}

uint64_t claim_entry_point(const Callable& target) {
  // Going round the pool keeps a stale address from reaching a new function for as long as it can.
  static constinit std::atomic<size_t> next = 0;
  for (size_t tries = 0; tries < entry_point_count; ++tries) {
    const size_t index = next++ % entry_point_count;
    const Callable* none = nullptr;
    if (std::atomic_ref(entry_point_targets[index]).compare_exchange_strong(none, &target)) {
      return first_entry_point() + index * entry_point_size;
    }
  }
  fail_unsupported("taking the addresses of more than " + std::to_string(entry_point_count) +
                   " interpreted functions");
}

}  // namespace

uint64_t Function::address() {
  if (entry_point == 0) {
    entry_point = claim_entry_point(*this);
  }
  return entry_point;
}

void Function::check_argument_count(size_t count) const {
  if (count != signature->parameters.size()) {
    fail("'" + std::string(name) + "' takes " + std::to_string(signature->parameters.size()) +
         " arguments, not " + std::to_string(count));
  }
}

BacktraceEntry Function::describe(const std::byte* position) const {
  BacktraceEntry entry{.function = std::string(name)};
  const auto after =
      std::ranges::lower_bound(locations, position - code, {}, &CodeLocation::offset);
  if (after != locations.begin()) {
    const SourceLocation location = (after - 1)->location;
    if (to_index(location.file) < unit->files.size()) {
      entry.file = unit->files[to_index(location.file)];
    }
    entry.line = location.line;
    entry.column = location.column;
  }
  return entry;
}

Unit::~Unit() {
  for (const Function& function : functions) {
    if (function.entry_point != 0) {
      const size_t index = (function.entry_point - first_entry_point()) / entry_point_size;
      std::atomic_ref(entry_point_targets[index]).store(nullptr);
    }
  }
}

}  // namespace kit::interp
