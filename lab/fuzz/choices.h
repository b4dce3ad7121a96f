// The source of a generator's decisions: a seed, or the bytes that libFuzzer supplies.
//
// The same source must give the same program under every compiler. C++ leaves the order of a call's
// arguments and of most operators' operands open, so an expression makes one decision at most,
// unless braces, `&&`, `||` or `?:` order them.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <span>

namespace lab::fuzz {

class Choices {
 public:
  explicit Choices(uint64_t seed) : state_(seed) {}
  /// Each decision takes as few bytes as it needs. When they run out, a fixed seed takes over.
  explicit Choices(std::span<const uint8_t> bytes) : bytes_(bytes) {}

  uint64_t word() { return draw(sizeof(uint64_t)); }
  /// `bound` is not zero.
  uint64_t below(uint64_t bound);
  /// Both ends are included.
  int64_t between(int64_t least, int64_t most) { return least + below(most - least + 1); }
  bool one_in(uint64_t count) { return below(count) == count - 1; }

  /// `items` is not empty.
  template <typename Items>
  auto& pick(Items& items) {
    return std::data(items)[below(std::size(items))];
  }
  template <typename Item>
  Item pick(std::initializer_list<Item> items) {
    return items.begin()[below(items.size())];
  }

 private:
  uint64_t draw(unsigned byte_count);

  std::span<const uint8_t> bytes_;
  uint64_t state_ = 0;
};

}  // namespace lab::fuzz
