#include "kit/support/arena.h"

#include <algorithm>
#include <utility>

namespace kit {

namespace {
constexpr size_t smallest_chunk = size_t{4} << 10;
constexpr size_t largest_regular_chunk = size_t{256} << 10;
}  // namespace

struct Arena::Chunk {
  Chunk* older;
  size_t size;
};

Arena::Arena(Arena&& other) noexcept {
  *this = std::move(other);
}

Arena& Arena::operator=(Arena&& other) noexcept {
  std::swap(newest_, other.newest_);
  std::swap(cursor_, other.cursor_);
  std::swap(end_, other.end_);
  return *this;
}

Arena::~Arena() {
  free_chunks(newest_);
}

void Arena::free_chunks(Chunk* first) {
  while (first != nullptr) {
    ::operator delete(std::exchange(first, first->older));
  }
}

void Arena::reset() {
  if (newest_ != nullptr) {
    free_chunks(std::exchange(newest_->older, nullptr));
    cursor_ = reinterpret_cast<uintptr_t>(newest_ + 1);
  }
}

void* Arena::allocate_in_new_chunk(size_t size, size_t alignment) {
  const size_t regular =
      newest_ == nullptr ? smallest_chunk : std::min(newest_->size * 2, largest_regular_chunk);
  const size_t chunk_size = std::max(regular, sizeof(Chunk) + size + alignment);
  newest_ = new (::operator new(chunk_size)) Chunk{newest_, chunk_size};
  cursor_ = reinterpret_cast<uintptr_t>(newest_ + 1);
  end_ = reinterpret_cast<uintptr_t>(newest_) + chunk_size;
  return allocate(size, alignment);
}

}  // namespace kit
