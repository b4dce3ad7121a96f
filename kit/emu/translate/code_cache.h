// Decides what to translate and when, and drops what the guest has changed.
#pragma once

#include <functional>
#include <memory>
#include <unordered_map>
#include <vector>

#include "kit/emu/emulator.h"
#include "kit/emu/translate/engine.h"

namespace kit::emu {

/// Translations that may jump to each other. A full one is replaced, and dies once no thread is
/// left that might be running its code.
struct Generation {
  Directory directory;
  std::unique_ptr<Engine> engine;
  /// For each guest page, the entries whose translations came from it.
  std::unordered_map<uint64_t, std::vector<Entry*>> dependents;
  std::atomic<bool> is_retired = false;
};

/// Any thread may call any member.
class CodeCache {
 public:
  /// `on_change` makes every thread come back to its dispatcher soon.
  CodeCache(const Isa& isa, AddressSpace& space, const Options& options,
            std::function<void()> on_change);

  /// The translation of `pc`, or null if its first instruction cannot be fetched. `generation` is
  /// the caller's own reference, which this brings up to date.
  const void* find(std::shared_ptr<Generation>& generation, uint64_t pc, bool is_single) {
    if (generation != nullptr && !generation->is_retired.load(std::memory_order_relaxed)) {
      const Entry& entry = generation->directory.probe(pc);
      const void* code = is_single ? entry.single : entry.code;
      if (entry.pc == pc && code != Entry::none()) {
        return code;
      }
    }
    return find_slowly(generation, pc, is_single);
  }
  /// For `Stop::Hot`.
  void promote(uint64_t pc);
  /// From now on, every register is up to date at a memory fault.
  void require_exact_faults();
  Statistics statistics();

 private:
  const void* find_slowly(std::shared_ptr<Generation>& generation, uint64_t pc, bool is_single);
  void start_generation();
  void make_room();
  Heat heat_of(uint64_t pc) const;
  void translate(Entry& entry, Tier tier);
  void invalidate(uint64_t page);

  const Isa& isa_;
  AddressSpace& space_;
  bool is_native_;
  bool exact_faults_;
  int32_t hot_threshold_;
  uint64_t code_limit_;
  std::function<void()> on_change_;
  std::shared_ptr<Generation> current_;
  Statistics statistics_;
};

}  // namespace kit::emu
