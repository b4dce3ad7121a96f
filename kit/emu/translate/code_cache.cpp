#include "kit/emu/translate/code_cache.h"

#include <algorithm>
#include <utility>

namespace kit::emu {

namespace {

constexpr uint64_t largest_code_limit = uint64_t{1} << 30;
constexpr uint64_t code_bytes_per_entry = 256;
/// A translation needs an entry for itself, for each block and for each exit.
constexpr size_t most_new_entries = 3 * most_region_instructions + 1;

}  // namespace

// Where addresses are rationed, the guest's share shows how many the code may have.
CodeCache::CodeCache(const Isa& isa, AddressSpace& space, const Options& options,
                     std::function<void()> on_change)
    : isa_(isa),
      space_(space),
      is_native_(options.mode == Mode::Jit),
      exact_faults_(options.exact_faults),
      hot_threshold_(static_cast<int32_t>(std::min(options.hot_threshold, Options::never_hot))),
      code_limit_(std::min({options.code_limit, largest_code_limit, space.limit() / 4})),
      on_change_(std::move(on_change)) {
  space.on_code_change([this](uint64_t page) { invalidate(page); });
  start_generation();
}

void CodeCache::start_generation() {
  std::shared_ptr<Generation> next(new Generation{
      Directory(code_limit_ / code_bytes_per_entry + 2 * most_new_entries, hot_threshold_),
      is_native_ ? make_native_engine(code_limit_) : make_interpreting_engine(code_limit_)});
  if (current_ != nullptr) {
    current_->is_retired = true;
    on_change_();
  }
  current_ = std::move(next);
}

void CodeCache::make_room() {
  if (current_->engine->is_full() || current_->directory.room() < most_new_entries) {
    ++statistics_.flushes;
    start_generation();
  }
}

const void* CodeCache::find_slowly(std::shared_ptr<Generation>& generation, uint64_t pc,
                                   bool is_single) {
  const std::lock_guard lock(space_.mutex());
  make_room();
  generation = current_;
  Entry& entry = current_->directory.entry(pc);
  const std::atomic<const void*>& code = is_single ? entry.single : entry.code;
  if (code == Entry::none()) {
    const Tier chained = hot_threshold_ == 0 ? Tier::Hot : Tier::Cold;
    translate(entry, is_single ? Tier::Single : chained);
  }
  current_->directory.cache(entry);
  return code == Entry::none() ? nullptr : code.load();
}

void CodeCache::promote(uint64_t pc) {
  const std::lock_guard lock(space_.mutex());
  make_room();
  Entry& entry = current_->directory.entry(pc);
  if (hot_threshold_ == Options::never_hot) {
    entry.countdown = hot_threshold_;
  } else if (!entry.is_optimized && entry.countdown < 0) {
    translate(entry, Tier::Hot);
  }
}

Heat CodeCache::heat_of(uint64_t pc) const {
  const Entry* entry = current_->directory.find(pc);
  if (entry == nullptr || hot_threshold_ == 0) {
    return {hot_threshold_ == 0 ? 1.0F : 0.0F, entry == nullptr ? 0U : entry->copies};
  }
  const int32_t runs = hot_threshold_ - std::max(entry->countdown, 0);
  return {static_cast<float>(runs) / static_cast<float>(hot_threshold_), entry->copies};
}

void CodeCache::translate(Entry& entry, Tier tier) {
  Directory& directory = current_->directory;
  const Region region = tier == Tier::Hot ? form_region(isa_, space_, entry.pc,
                                                        [this](uint64_t pc) { return heat_of(pc); })
                                          : read_block(isa_, space_, entry.pc);
  if (region.empty()) {
    return directory.reset(entry);
  }
  const Job job{isa_, space_, directory, tier, is_native_, exact_faults_};
  (tier == Tier::Single ? entry.single : entry.code) = current_->engine->translate(job, region);
  for (const Block& block : region) {
    for (const uint64_t page : {page_of(block.pc()), page_of(block.last().end() - 1)}) {
      std::vector<Entry*>& dependents = current_->dependents[page];
      if (dependents.empty() || dependents.back() != &entry) {
        dependents.push_back(&entry);
      }
    }
    if (tier == Tier::Hot) {
      directory.entry(block.pc()).copies += block.is_inlined ? 0 : 1;
      statistics_.region_instructions += block.instructions.size();
    }
  }
  entry.is_optimized |= tier == Tier::Hot;
  ++(tier == Tier::Hot ? statistics_.regions : statistics_.blocks);
}

void CodeCache::invalidate(uint64_t page) {
  const auto found = current_->dependents.find(page);
  if (found == current_->dependents.end()) {
    return;
  }
  for (Entry* entry : found->second) {
    current_->directory.reset(*entry);
  }
  statistics_.invalidated += found->second.size();
  current_->dependents.erase(found);
  on_change_();
}

void CodeCache::require_exact_faults() {
  const std::lock_guard lock(space_.mutex());
  // Only regions ever hold a register back.
  if (!std::exchange(exact_faults_, true) && statistics_.regions != 0) {
    start_generation();
  }
}

Statistics CodeCache::statistics() {
  const std::lock_guard lock(space_.mutex());
  return statistics_;
}

}  // namespace kit::emu
