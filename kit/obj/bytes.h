// Reads and writes little-endian values and records at any alignment. The host is little-endian.
#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

namespace kit::obj {

template <typename Value>
Value load(const uint8_t* bytes) {
  Value value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

template <typename Value>
void store(uint8_t* bytes, const Value& value) {
  std::memcpy(bytes, &value, sizeof value);
}

template <typename Value>
void append(std::vector<uint8_t>& bytes, const Value& value) {
  const size_t end = bytes.size();
  bytes.resize(end + sizeof value);
  store(bytes.data() + end, value);
}

template <typename Element>
std::span<const uint8_t> bytes_of(const std::vector<Element>& elements) {
  return {reinterpret_cast<const uint8_t*>(elements.data()), elements.size() * sizeof(Element)};
}

/// Unlike `memcpy`, this accepts an empty span, whose pointer may be null.
inline void copy_bytes(uint8_t* destination, std::span<const uint8_t> bytes) {
  if (!bytes.empty()) {
    std::memcpy(destination, bytes.data(), bytes.size());
  }
}

}  // namespace kit::obj
