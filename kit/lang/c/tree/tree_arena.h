// Memory for trees, which is handed back one external declaration at a time.
//
// Most trees die as soon as they are lowered. The tree of a static or inline function waits until
// something needs the function, so trees die out of order, which a plain arena cannot follow.
#pragma once

#include <cstddef>
#include <cstring>
#include <new>
#include <span>
#include <string_view>
#include <type_traits>

#include "kit/support/arena.h"

namespace kit::lang::c {

class TreeArena {
 public:
  /// The head of a list of blocks.
  struct Block;

  template <typename Object, typename... Arguments>
  Object* make(Arguments&&... arguments) {
    static_assert(std::is_trivially_destructible_v<Object> && alignof(Object) <= alignment);
    return new (allocate(sizeof(Object))) Object{static_cast<Arguments&&>(arguments)...};
  }

  template <typename Element>
  std::span<Element> copy(std::span<const Element> elements) {
    static_assert(std::is_trivially_copyable_v<Element> && alignof(Element) <= alignment);
    if (elements.empty()) {
      return {};
    }
    void* memory = allocate(elements.size_bytes());
    std::memcpy(memory, static_cast<const void*>(elements.data()), elements.size_bytes());
    return {static_cast<Element*>(memory), elements.size()};
  }

  std::string_view copy(std::string_view text) {
    const std::span<char> characters = copy(std::span<const char>(text));
    return {characters.data(), characters.size()};
  }

  /// A point that `rewind` can go back to.
  struct Mark {
    const Block* block;
    char* cursor;
  };
  Mark mark() const { return {used_, cursor_}; }
  /// Reuses, if that is easy, the memory of what was made since `start`. Nothing refers to it.
  void rewind(Mark start) { cursor_ = start.block == used_ ? start.cursor : cursor_; }

  /// Everything made since the last call. It stays valid until it is recycled.
  Block* detach();
  void recycle(Block* blocks);

 private:
  static constexpr size_t alignment = 8;

  void* allocate(size_t size) {
    size = align_up(size, alignment);
    if (size > static_cast<size_t>(end_ - cursor_)) {
      return allocate_in_new_block(size);
    }
    cursor_ += size;
    return cursor_ - size;
  }
  void* allocate_in_new_block(size_t size);

  Arena backing_;
  Block* used_ = nullptr;
  Block* free_ = nullptr;
  char* cursor_ = nullptr;
  char* end_ = nullptr;
};

}  // namespace kit::lang::c
