// Reading and writing guest memory from the host, and watching the pages that hold code.
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "kit/emu/address_space.h"
#include "kit/emu/faults.h"

namespace kit::emu {

bool AddressSpace::read(uint64_t address, void* bytes, uint64_t size) {
  return size == 0 ||
         (is_in_range(address, size) && guarded_copy(*this, bytes, to_host(address), size));
}

bool AddressSpace::write(uint64_t address, const void* bytes, uint64_t size) {
  return size == 0 ||
         (is_in_range(address, size) && guarded_copy(*this, to_host(address), bytes, size));
}

void AddressSpace::fill(uint64_t address, std::span<const uint8_t> bytes) {
  // One request costs less than a fault for each page. An old kernel refuses it, harmlessly.
  madvise(to_host(page_of(address)), address % page_size + bytes.size(), MADV_POPULATE_WRITE);
  write(address, bytes.data(), bytes.size());
}

bool AddressSpace::read_string(uint64_t address, std::string& text, size_t most) {
  text.clear();
  std::array<char, 256> piece{};
  while (text.size() < most) {
    const uint64_t size =
        std::min({piece.size(), page_size - address % page_size, most - text.size()});
    if (!read(address, piece.data(), size)) {
      return false;
    }
    const size_t length = strnlen(piece.data(), size);
    text.append(piece.data(), length);
    if (length < size) {
      break;
    }
    address += size;
  }
  return true;
}

std::optional<uint64_t> AddressSpace::lend(uint64_t address, uint64_t size, bool is_written) {
  if (!is_in_range(address, size)) {
    return std::nullopt;
  }
  if (is_written && has_watched_writable_) {
    forget_code(address, size);
  }
  return base_ + address;
}

bool AddressSpace::fetch(uint64_t address, std::span<uint8_t> bytes) {
  const std::lock_guard lock(mutex_);
  const Mapping* mapping = find(address);
  if (mapping == nullptr || (mapping->permissions & executable) == 0) {
    return false;
  }
  if (watched_.insert(page_of(address)).second) {
    if ((mapping->permissions & writable) != 0) {
      has_watched_writable_ = true;
      mprotect(to_host(page_of(address)), page_size, PROT_READ);
    }
    has_watched_shared_ = has_watched_shared_ || mapping->is_shared;
  }
  return read(address, bytes.data(), bytes.size());
}

void AddressSpace::forget_code(uint64_t start, uint64_t size) {
  const std::lock_guard lock(mutex_);
  for (auto page = watched_.lower_bound(page_of(start));
       page != watched_.end() && *page < start + size; page = watched_.erase(page)) {
    listener_(*page);
    if ((find(*page)->permissions & writable) != 0) {
      mprotect(to_host(*page), page_size, PROT_READ | PROT_WRITE);
    }
  }
}

void AddressSpace::forget_shared_code() {
  if (!has_watched_shared_) {
    return;
  }
  const std::lock_guard lock(mutex_);
  has_watched_shared_ = false;
  for (const auto& [start, mapping] : mappings_) {
    if (mapping.is_shared) {
      forget_code(start, mapping.end - start);
    }
  }
}

bool AddressSpace::resolve_fault(uint64_t address, bool is_write) {
  const std::lock_guard lock(mutex_);
  const Mapping* mapping = find(address);
  if (mapping == nullptr ||
      (is_write ? mapping->permissions & writable : mapping->permissions) == 0) {
    return false;
  }
  if (!is_write) {
    // Another thread has mapped it since.
    return true;
  }
  forget_code(address, 1);
  return mprotect(to_host(page_of(address)), page_size, PROT_READ | PROT_WRITE) == 0;
}

}  // namespace kit::emu
