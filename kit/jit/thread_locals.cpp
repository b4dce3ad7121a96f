#include "kit/jit/thread_locals.h"

#include <climits>
#include <memory>

#include "kit/obj/bytes.h"
#include "kit/support/bits.h"
#include "kit/support/diagnostic.h"

namespace kit::jit {

struct ThreadBlocks::Block {
  ThreadBlocks* owner;
  std::vector<uint8_t> storage;
  uint8_t* base = nullptr;
  int destructor_rounds = 0;
};

void* thread_local_address(const TlsIndex* index) {
  return index->module->base() + index->offset;
}

ThreadBlocks::ThreadBlocks(std::span<const uint8_t> initial, uint64_t size, uint64_t alignment)
    : initial_(initial), size_(size), alignment_(alignment) {
  if (pthread_key_create(&key_, end_thread) != 0) {
    fail("too many images with thread-local variables are loaded at once");
  }
}

ThreadBlocks::~ThreadBlocks() {
  pthread_key_delete(key_);
  for (const Block* block : blocks_) {
    delete block;
  }
}

uint8_t* ThreadBlocks::base() {
  const auto* block = static_cast<Block*>(pthread_getspecific(key_));
  return (block != nullptr ? block : make_block())->base;
}

ThreadBlocks::Block* ThreadBlocks::make_block() {
  auto block = std::make_unique<Block>(Block{this, std::vector<uint8_t>(size_ + alignment_)});
  const auto start = reinterpret_cast<uintptr_t>(block->storage.data());
  block->base = block->storage.data() + (align_up(start, alignment_) - start);
  obj::copy_bytes(block->base, initial_);
  const std::lock_guard lock(mutex_);
  blocks_.push_back(block.get());
  pthread_setspecific(key_, block.get());
  return block.release();
}

void ThreadBlocks::end_thread(void* value) {
  auto* block = static_cast<Block*>(value);
  ThreadBlocks& owner = *block->owner;
  // The destructors of the program's own keys may use its variables, so outlast their rounds.
  if (++block->destructor_rounds < PTHREAD_DESTRUCTOR_ITERATIONS) {
    pthread_setspecific(owner.key_, block);
    return;
  }
  const std::lock_guard lock(owner.mutex_);
  std::erase(owner.blocks_, block);
  delete block;
}

}  // namespace kit::jit
