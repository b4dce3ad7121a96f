// Typed ids. An id is an `enum class` over an unsigned integer that indexes a flat array.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

namespace kit {

template <typename Id>
  requires std::is_enum_v<Id>
constexpr uint32_t to_index(Id id) {
  return static_cast<uint32_t>(id);
}

/// An array that only its own kind of id can index. Element 0 belongs to the `None` id.
template <typename Id, typename Element>
class IdVector {
 public:
  IdVector() {
    // Starting with some room saves the first few reallocations, which most tables would need.
    constexpr size_t first_bytes = 128;
    // NOLINTNEXTLINE(bugprone-sizeof-expression): an element may well be a pointer.
    elements_.reserve(first_bytes / sizeof(Element) + 1);
    elements_.emplace_back();
  }
  IdVector(size_t id_limit, const Element& value) : elements_(id_limit, value) {}

  Id add(Element element) {
    elements_.push_back(static_cast<Element&&>(element));
    return static_cast<Id>(elements_.size() - 1);
  }
  Element& operator[](Id id) { return elements_[to_index(id)]; }
  const Element& operator[](Id id) const { return elements_[to_index(id)]; }
  bool contains(Id id) const { return to_index(id) != 0 && to_index(id) < elements_.size(); }

  /// One more than the highest id.
  uint32_t limit() const { return static_cast<uint32_t>(elements_.size()); }
  void assign(size_t id_limit, const Element& value) { elements_.assign(id_limit, value); }
  void resize(size_t id_limit, const Element& value = {}) { elements_.resize(id_limit, value); }
  void reserve(size_t id_limit) { elements_.reserve(id_limit); }
  /// Forgets every id and keeps the memory.
  void clear() { elements_.resize(1); }

  struct IdIterator {
    uint32_t index;
    Id operator*() const { return static_cast<Id>(index); }
    void operator++() { ++index; }
    bool operator==(const IdIterator&) const = default;
  };
  struct IdRange {
    uint32_t limit;
    IdIterator begin() const { return {1}; }
    IdIterator end() const { return {limit}; }
  };
  /// The ids that exist now, in order; adding more while iterating is safe.
  IdRange ids() const { return {limit()}; }

 private:
  std::vector<Element> elements_;
};

}  // namespace kit
