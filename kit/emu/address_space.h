// The guest's memory: one reservation of host addresses, and the only code that translates.
//
// A guest address below `limit` is that far from `base`. The host's page protections mirror the
// guest's, so translated code needs only that one comparison. A guard lies on each side.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace kit::emu {

inline constexpr uint64_t page_size = 4096;

constexpr uint64_t page_of(uint64_t address) {
  return address & ~(page_size - 1);
}

/// Sets of these have the values of `PROT_READ` and its like.
enum Permission : uint8_t { readable = 1, writable = 2, executable = 4 };

struct Mapping {
  uint64_t start = 0;
  uint64_t end = 0;
  int permissions = 0;
  bool is_shared = false;
  bool has_file = false;
  /// For listings.
  std::string name;
};

/// Any thread may call any member. Those that give an `int` give 0 or a negated `errno`, and take
/// whole pages of a range that `contains` accepts.
class AddressSpace {
 public:
  static constexpr uint64_t guard_size = uint64_t{4} << 20;
  /// Nothing is mapped this near either end, so a base register that is out of range is never
  /// brought to a mapped address by a displacement.
  static constexpr uint64_t margin = uint64_t{64} << 10;

  /// Throws a `Failure` if the host has no room.
  explicit AddressSpace(bool claims_low_addresses);
  AddressSpace(const AddressSpace&) = delete;
  AddressSpace& operator=(const AddressSpace&) = delete;
  ~AddressSpace();

  uint64_t base() const { return base_; }
  uint64_t limit() const { return limit_; }
  bool contains(uint64_t start, uint64_t size) const {
    return start >= margin && start <= limit_ - margin && size <= limit_ - margin - start;
  }
  /// The guest address, wrapped if it is in the lower guard; nothing if it is not the guest's.
  std::optional<uint64_t> from_host(const void* pointer) const;
  /// Guards the mappings, and all that is translated from them.
  std::recursive_mutex& mutex() { return mutex_; }

  // Mappings.
  /// Replaces what was there. `flags` are further flags for the host's `mmap`.
  int map(Mapping mapping, int flags = 0, int file = -1, uint64_t offset = 0);
  int unmap(uint64_t start, uint64_t size);
  int protect(uint64_t start, uint64_t size, int permissions);
  /// Moves part of one mapping, or grows it in place. The new range may replace others.
  int remap(uint64_t start, uint64_t size, uint64_t new_start, uint64_t new_size);
  /// The highest free range, or 0.
  uint64_t find_free(uint64_t size, uint64_t alignment = page_size);
  /// Maps zeros there, or throws a `Failure`.
  uint64_t allocate(uint64_t size, int permissions, std::string name = {});
  bool is_free(uint64_t start, uint64_t size);
  bool is_mapped(uint64_t start, uint64_t size);
  /// -1 where nothing is mapped.
  int permissions_at(uint64_t address);
  std::vector<Mapping> mappings();

  // Access on the guest's behalf. Each gives false if the guest would have faulted.
  bool read(uint64_t address, void* bytes, uint64_t size);
  bool write(uint64_t address, const void* bytes, uint64_t size);
  template <typename Value>
  bool read(uint64_t address, Value& value) {
    return read(address, &value, sizeof value);
  }
  template <typename Value>
  bool write(uint64_t address, const Value& value) {
    return write(address, &value, sizeof value);
  }
  /// A `write` of much, to pages that are new and writable.
  void fill(uint64_t address, std::span<const uint8_t> bytes);
  /// Stops at a zero byte, or after `most` bytes.
  bool read_string(uint64_t address, std::string& text, size_t most);
  /// For the host's kernel, which checks the protections itself. Nothing if it is out of range.
  std::optional<uint64_t> lend(uint64_t address, uint64_t size, bool is_written);

  // Code.
  /// Reads executable bytes of one page, which is watched from then on.
  bool fetch(uint64_t address, std::span<uint8_t> bytes);
  /// Hears, with the mutex held, of each watched page that changes. It is then watched no more.
  void on_code_change(std::function<void(uint64_t page)> listener) {
    listener_ = std::move(listener);
  }
  /// Says that these bytes are about to change.
  void forget_code(uint64_t start, uint64_t size);
  /// The same for all that may have changed through another mapping.
  void forget_shared_code();
  /// For the handler of a host fault: whether the guest may make the access, and now can.
  bool resolve_fault(uint64_t address, bool is_write);

 private:
  void* to_host(uint64_t address) const { return reinterpret_cast<void*>(base_ + address); }
  bool is_in_range(uint64_t address, uint64_t size) const {
    return address < limit_ && size <= limit_ - address;
  }
  bool reserve(uint64_t size, bool at_own_addresses);
  const Mapping* find(uint64_t address) const;
  void split_at(uint64_t address);
  void erase(uint64_t start, uint64_t end);
  void record(Mapping mapping);
  int move_pages(const Mapping& from, const Mapping& to);

  uint64_t base_ = 0;
  uint64_t limit_ = 0;
  std::span<std::byte> reservation_;
  std::recursive_mutex mutex_;
  /// By start.
  std::map<uint64_t, Mapping> mappings_;
  /// The pages that have been translated. The host lets nobody write to them.
  std::set<uint64_t> watched_;
  std::atomic<bool> has_watched_writable_ = false;
  std::atomic<bool> has_watched_shared_ = false;
  std::function<void(uint64_t page)> listener_;
};

}  // namespace kit::emu
