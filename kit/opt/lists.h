// Many short lists in two flat arrays.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "kit/support/id.h"

namespace kit::opt {

/// A list for each id. Fill it with `add`, in any order of keys, then `seal` it before reading.
template <typename Key, typename Element>
class Lists {
 public:
  void reserve(size_t element_count) { pending_.reserve(element_count); }
  void add(Key key, Element element) { pending_.emplace_back(key, element); }

  /// Each list keeps the order in which its elements were added.
  void seal(uint32_t key_limit) {
    if (pending_.empty()) {
      starts_.clear();
      return;
    }
    starts_.assign(key_limit + 2, 0);
    for (const auto& [key, element] : pending_) {
      ++starts_[to_index(key) + 2];
    }
    for (size_t index = 2; index < starts_.size(); ++index) {
      starts_[index] += starts_[index - 1];
    }
    elements_.resize(pending_.size());
    for (const auto& [key, element] : pending_) {
      elements_[starts_[to_index(key) + 1]++] = element;
    }
    pending_.clear();
  }

  /// Empty for a key past the limit.
  std::span<const Element> operator[](Key key) const {
    const uint32_t index = to_index(key);
    if (index + 2 >= starts_.size()) {
      return {};
    }
    return {elements_.data() + starts_[index], starts_[index + 1] - starts_[index]};
  }

  /// For a key whose list is not empty.
  std::span<Element> edit(Key key) {
    return {elements_.data() + starts_[to_index(key)], (*this)[key].size()};
  }

 private:
  std::vector<std::pair<Key, Element>> pending_;
  std::vector<uint32_t> starts_;
  std::vector<Element> elements_;
};

}  // namespace kit::opt
