#include "lab/fuzz/choices.h"

#include <bit>

namespace lab::fuzz {

uint64_t Choices::below(uint64_t bound) {
  return draw((std::bit_width(bound - 1) + 7) / 8) % bound;
}

uint64_t Choices::draw(unsigned byte_count) {
  if (!bytes_.empty() && bytes_.size() >= byte_count) {
    uint64_t value = 0;
    for (const uint8_t byte : bytes_.first(byte_count)) {
      value = value << 8 | byte;
    }
    bytes_ = bytes_.subspan(byte_count);
    return value;
  }
  // SplitMix64.
  state_ += 0x9e3779b97f4a7c15;
  uint64_t value = state_;
  value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
  value = (value ^ value >> 27) * 0x94d049bb133111eb;
  return value ^ value >> 31;
}

}  // namespace lab::fuzz
