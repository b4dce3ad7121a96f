// A bump allocator for objects that need no destructor and die together.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <new>
#include <span>
#include <string_view>
#include <type_traits>

#include "kit/support/bits.h"

namespace kit {

/// What an arena hands out stays at its address until `reset`, even if the arena is moved.
class Arena {
 public:
  Arena() = default;
  Arena(Arena&& other) noexcept;
  Arena& operator=(Arena&& other) noexcept;
  ~Arena();

  void* allocate(size_t size, size_t alignment) {
    const uintptr_t start = align_up(cursor_, alignment);
    if (start + size > end_) {
      return allocate_in_new_chunk(size, alignment);
    }
    cursor_ = start + size;
    return reinterpret_cast<void*>(start);
  }

  template <typename Object, typename... Arguments>
  Object* make(Arguments&&... arguments) {
    static_assert(std::is_trivially_destructible_v<Object>);
    void* memory = allocate(sizeof(Object), alignof(Object));
    return new (memory) Object{static_cast<Arguments&&>(arguments)...};
  }

  template <typename Element>
  std::span<Element> copy(std::span<const Element> elements) {
    static_assert(std::is_trivially_copyable_v<Element>);
    if (elements.empty()) {
      return {};
    }
    void* memory = allocate(elements.size_bytes(), alignof(Element));
    std::memcpy(memory, static_cast<const void*>(elements.data()), elements.size_bytes());
    return {static_cast<Element*>(memory), elements.size()};
  }

  std::string_view copy(std::string_view text) {
    const std::span<char> characters = copy(std::span<const char>(text));
    return {characters.data(), characters.size()};
  }

  /// Frees everything, and keeps the newest chunk for reuse.
  void reset();

 private:
  struct Chunk;
  void* allocate_in_new_chunk(size_t size, size_t alignment);
  static void free_chunks(Chunk* first);

  Chunk* newest_ = nullptr;
  uintptr_t cursor_ = 0;
  uintptr_t end_ = 0;
};

}  // namespace kit
