// A vector for the many lists, such as a block's edges, that mostly have two elements or fewer.
#pragma once

#include <algorithm>
#include <cstdint>
#include <type_traits>
#include <utility>

namespace kit::opt {

template <typename Element>
  requires std::is_trivial_v<Element>
class ShortList {
 public:
  ShortList() = default;
  ShortList(const ShortList& other) { assign(other.begin(), other.end()); }
  ShortList(ShortList&& other) noexcept { swap(other); }
  ShortList& operator=(ShortList other) noexcept {
    swap(other);
    return *this;
  }
  ~ShortList() { release(); }

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  Element* begin() { return is_inline() ? storage_.here : storage_.elsewhere; }
  const Element* begin() const { return is_inline() ? storage_.here : storage_.elsewhere; }
  Element* end() { return begin() + size_; }
  const Element* end() const { return begin() + size_; }
  Element& operator[](size_t index) { return begin()[index]; }
  const Element& operator[](size_t index) const { return begin()[index]; }
  const Element& front() const { return *begin(); }
  const Element& back() const { return end()[-1]; }

  void clear() { size_ = 0; }
  void pop_back() { --size_; }
  void push_back(Element element) {
    if (size_ == capacity_) {
      grow();
    }
    begin()[size_++] = element;
  }
  template <typename Iterator>
  void assign(Iterator first, Iterator last) {
    clear();
    std::for_each(first, last, [&](Element element) { push_back(element); });
  }
  void swap(ShortList& other) noexcept {
    std::swap(storage_, other.storage_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
  }

 private:
  static constexpr uint32_t inline_capacity = 2;
  static constexpr uint32_t growth_factor = 4;

  union Storage {
    Element here[inline_capacity];
    Element* elsewhere;
  };

  bool is_inline() const { return capacity_ == inline_capacity; }
  void release() {
    if (!is_inline()) {
      delete[] storage_.elsewhere;
    }
  }
  void grow() {
    auto* larger = new Element[size_t{capacity_} * growth_factor];
    std::copy(begin(), end(), larger);
    release();
    storage_.elsewhere = larger;
    capacity_ *= growth_factor;
  }

  Storage storage_{};
  uint32_t size_ = 0;
  uint32_t capacity_ = inline_capacity;
};

}  // namespace kit::opt
