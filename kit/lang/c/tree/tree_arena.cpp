#include "kit/lang/c/tree/tree_arena.h"

#include <utility>

namespace kit::lang::c {

namespace {
/// Small, since each waiting function wastes half a block.
constexpr size_t block_size = 1024;
}  // namespace

struct TreeArena::Block {
  Block* next;
  /// A multiple of `block_size`.
  size_t size;
};

void* TreeArena::allocate_in_new_block(size_t size) {
  const size_t needed = align_up(sizeof(Block) + size, block_size);
  void* memory = needed == block_size && free_ != nullptr ? std::exchange(free_, free_->next)
                                                          : backing_.allocate(needed, alignment);
  used_ = new (memory) Block{used_, needed};
  char* const start = reinterpret_cast<char*>(used_ + 1);
  cursor_ = start + size;
  end_ = static_cast<char*>(memory) + needed;
  return start;
}

TreeArena::Block* TreeArena::detach() {
  cursor_ = nullptr;
  end_ = nullptr;
  return std::exchange(used_, nullptr);
}

void TreeArena::recycle(Block* blocks) {
  while (blocks != nullptr) {
    const Block block = *blocks;
    char* const start = reinterpret_cast<char*>(blocks);
    for (size_t offset = 0; offset < block.size; offset += block_size) {
      free_ = new (start + offset) Block{free_, block_size};
    }
    blocks = block.next;
  }
}

}  // namespace kit::lang::c
