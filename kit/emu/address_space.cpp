#include "kit/emu/address_space.h"

#include <sys/mman.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "kit/emu/faults.h"
#include "kit/support/bits.h"
#include "kit/support/diagnostic.h"

namespace kit::emu {

namespace {

/// What a process has under RISC-V's Sv39, and the least that is worth trying.
constexpr uint64_t full_size = uint64_t{1} << 38;
constexpr uint64_t smallest_size = uint64_t{64} << 20;

constexpr int reserving_flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;

/// Guest code is only ever read.
int host_protection(int permissions) {
  return (permissions != 0 ? PROT_READ : PROT_NONE) | (permissions & writable);
}

bool is_plain(const Mapping& mapping) {
  return !mapping.is_shared && !mapping.has_file;
}

}  // namespace

AddressSpace::AddressSpace(bool claims_low_addresses) {
  for (uint64_t size = full_size; size >= smallest_size; size /= 2) {
    if (size != full_size) {
      // Addresses are rationed, so leave as many for the emulator itself.
      if (!reserve(2 * size, false)) {
        continue;
      }
      munmap(reservation_.data(), reservation_.size());
    }
    if ((claims_low_addresses && reserve(size, true)) || reserve(size, false)) {
      return;
    }
  }
  fail("there is no room for the guest's address space; raise 'ulimit -v'");
}

AddressSpace::~AddressSpace() {
  munmap(reservation_.data(), reservation_.size());
}

/// At its own addresses, the lower guard is the host's null pages and the top of its kernel's.
bool AddressSpace::reserve(uint64_t size, bool at_own_addresses) {
  void* wanted = at_own_addresses ? reinterpret_cast<void*>(margin) : nullptr;
  const uint64_t length = at_own_addresses ? size + guard_size - margin : size + 2 * guard_size;
  void* start = mmap(wanted, length, PROT_NONE, reserving_flags, -1, 0);
  if (start == MAP_FAILED) {
    return false;
  }
  if (at_own_addresses && start != wanted) {
    munmap(start, length);
    return false;
  }
  reservation_ = {static_cast<std::byte*>(start), length};
  base_ = at_own_addresses ? 0 : reinterpret_cast<uint64_t>(start) + guard_size;
  limit_ = size;
  return true;
}

std::optional<uint64_t> AddressSpace::from_host(const void* pointer) const {
  const uint64_t address = reinterpret_cast<uint64_t>(pointer) - base_;
  return address + guard_size < limit_ + 2 * guard_size ? std::optional(address) : std::nullopt;
}

const Mapping* AddressSpace::find(uint64_t address) const {
  const auto after = mappings_.upper_bound(address);
  if (after == mappings_.begin() || std::prev(after)->second.end <= address) {
    return nullptr;
  }
  return &std::prev(after)->second;
}

void AddressSpace::split_at(uint64_t address) {
  if (const Mapping* whole = find(address); whole != nullptr && whole->start != address) {
    Mapping tail = *whole;
    mappings_[tail.start].end = address;
    tail.start = address;
    mappings_[address] = std::move(tail);
  }
}

void AddressSpace::erase(uint64_t start, uint64_t end) {
  split_at(start);
  split_at(end);
  mappings_.erase(mappings_.lower_bound(start), mappings_.lower_bound(end));
}

void AddressSpace::record(Mapping mapping) {
  const auto joins = [&](const Mapping* other) {
    return other != nullptr && is_plain(*other) && is_plain(mapping) &&
           other->permissions == mapping.permissions && other->name == mapping.name;
  };
  erase(mapping.start, mapping.end);
  if (const Mapping* before = find(mapping.start - 1); joins(before)) {
    mapping.start = before->start;
  }
  if (const Mapping* after = find(mapping.end); joins(after)) {
    mappings_.erase(std::exchange(mapping.end, after->end));
  }
  const uint64_t start = mapping.start;
  mappings_[start] = std::move(mapping);
}

int AddressSpace::map(Mapping mapping, int flags, int file, uint64_t offset) {
  const std::lock_guard lock(mutex_);
  const uint64_t size = mapping.end - mapping.start;
  forget_code(mapping.start, size);
  flags |= (mapping.is_shared ? MAP_SHARED : MAP_PRIVATE) | (mapping.has_file ? 0 : MAP_ANONYMOUS);
  // A fixed mapping that fails may leave a hole, which the host could fill with memory of its own.
  // So it is made elsewhere, and moved in.
  void* made = mmap(nullptr, size, host_protection(mapping.permissions), flags, file,
                    static_cast<off_t>(offset));
  if (made == MAP_FAILED) {
    return -errno;
  }
  if (is_plain(mapping)) {
    // The kernel joins neighbours only if they were made in place.
    munmap(made, size);
    made = mmap(to_host(mapping.start), size, host_protection(mapping.permissions),
                flags | MAP_FIXED, -1, 0);
    if (made == MAP_FAILED) {
      unmap(mapping.start, size);
      return -ENOMEM;
    }
  } else if (mremap(made, size, size, MREMAP_MAYMOVE | MREMAP_FIXED, to_host(mapping.start)) ==
             MAP_FAILED) {
    munmap(made, size);
    return -ENOMEM;
  }
  record(std::move(mapping));
  return 0;
}

int AddressSpace::unmap(uint64_t start, uint64_t size) {
  const std::lock_guard lock(mutex_);
  forget_code(start, size);
  if (mmap(to_host(start), size, PROT_NONE, reserving_flags | MAP_FIXED, -1, 0) == MAP_FAILED) {
    return -errno;
  }
  erase(start, start + size);
  return 0;
}

int AddressSpace::protect(uint64_t start, uint64_t size, int permissions) {
  const std::lock_guard lock(mutex_);
  if (!is_mapped(start, size)) {
    return -ENOMEM;
  }
  forget_code(start, size);
  for (const uint64_t end = start + size; start < end;) {
    Mapping piece = *find(start);
    piece.start = start;
    piece.end = std::min(piece.end, end);
    piece.permissions = permissions;
    if (mprotect(to_host(start), piece.end - start, host_protection(permissions)) != 0) {
      return -errno;
    }
    start = piece.end;
    record(std::move(piece));
  }
  return 0;
}

/// The pages go by way of a place outside the reservation, which so never has a hole.
int AddressSpace::move_pages(const Mapping& from, const Mapping& to) {
  const uint64_t size = from.end - from.start;
  const uint64_t new_size = to.end - to.start;
  void* outside = mremap(to_host(from.start), size, size, MREMAP_MAYMOVE | MREMAP_DONTUNMAP, 0);
  if (outside == MAP_FAILED) {
    return -ENOMEM;
  }
  if (void* grown = mremap(outside, size, new_size, MREMAP_MAYMOVE); grown != MAP_FAILED) {
    if (mremap(grown, new_size, new_size, MREMAP_MAYMOVE | MREMAP_FIXED, to_host(to.start)) !=
        MAP_FAILED) {
      record(to);
      return 0;
    }
    outside = grown;
  }
  mremap(outside, size, size, MREMAP_MAYMOVE | MREMAP_FIXED, to_host(from.start));
  return -ENOMEM;
}

int AddressSpace::remap(uint64_t start, uint64_t size, uint64_t new_start, uint64_t new_size) {
  const std::lock_guard lock(mutex_);
  const Mapping* found = find(start);
  if (found == nullptr || !is_mapped(start, size) ||
      (is_plain(*found) && found->end < start + size)) {
    return -EFAULT;
  }
  Mapping from = *found;
  from.start = start;
  from.end = start + size;
  Mapping to = from;
  to.start = new_start;
  to.end = new_start + new_size;
  if (new_start == start && is_plain(from)) {
    to.start = from.end;
    return map(to);
  }
  forget_code(start, size);
  forget_code(new_start, new_size);
  int status = move_pages(from, to);
  if (status != 0 && is_plain(from) && (from.permissions & writable) != 0) {
    // The host keeps the range in several pieces, or is too old to move it.
    status = map(to);
    if (status == 0) {
      guarded_copy(*this, to_host(new_start), to_host(start), std::min(size, new_size));
    }
  }
  return status != 0 || new_start == start ? status : unmap(start, size);
}

uint64_t AddressSpace::find_free(uint64_t size, uint64_t alignment) {
  const std::lock_guard lock(mutex_);
  uint64_t end = limit_ - margin;
  for (auto below = mappings_.rbegin();; ++below) {
    const uint64_t floor = below == mappings_.rend() ? margin : below->second.end;
    if (end - floor >= size && ((end - size) & -alignment) >= floor) {
      return (end - size) & -alignment;
    }
    if (below == mappings_.rend()) {
      return 0;
    }
    end = below->first;
  }
}

uint64_t AddressSpace::allocate(uint64_t size, int permissions, std::string name) {
  const std::lock_guard lock(mutex_);
  size = align_up(std::clamp<uint64_t>(size, 1, limit_), page_size);
  const uint64_t start = find_free(size);
  if (start == 0 || map({start, start + size, permissions, false, false, std::move(name)}) != 0) {
    fail("the guest's address space has no room for " + std::to_string(size) + " more bytes");
  }
  return start;
}

bool AddressSpace::is_free(uint64_t start, uint64_t size) {
  const std::lock_guard lock(mutex_);
  const auto after = mappings_.lower_bound(start);
  return contains(start, size) && find(start) == nullptr &&
         (after == mappings_.end() || after->first >= start + size);
}

bool AddressSpace::is_mapped(uint64_t start, uint64_t size) {
  const std::lock_guard lock(mutex_);
  if (!contains(start, size)) {
    return false;
  }
  for (const uint64_t end = start + size; start < end;) {
    const Mapping* mapping = find(start);
    if (mapping == nullptr) {
      return false;
    }
    start = mapping->end;
  }
  return true;
}

int AddressSpace::permissions_at(uint64_t address) {
  const std::lock_guard lock(mutex_);
  const Mapping* mapping = find(address);
  return mapping == nullptr ? -1 : mapping->permissions;
}

std::vector<Mapping> AddressSpace::mappings() {
  const std::lock_guard lock(mutex_);
  std::vector<Mapping> all;
  all.reserve(mappings_.size());
  for (const auto& [start, mapping] : mappings_) {
    all.push_back(mapping);
  }
  return all;
}

}  // namespace kit::emu
