#include "kit/interp/runtime/thread_storage.h"

#include <climits>
#include <cstring>

#include "kit/interp/engine/machine.h"
#include "kit/interp/program.h"
#include "kit/support/diagnostic.h"

namespace kit::interp {

struct ThreadStorage::Copy {
  ThreadStorage* owner;
  std::vector<std::byte> memory;
  std::byte* start = nullptr;
  /// The program's own thread-exit handlers may still use the copy, so it outlasts their rounds.
  int rounds_left = PTHREAD_DESTRUCTOR_ITERATIONS - 1;
};

ThreadStorage::ThreadStorage(uint64_t size, uint64_t alignment)
    : initial_(size + 1), alignment_(alignment) {
  if (pthread_key_create(&key_, release) != 0) {
    fail("too many programs with thread-local variables are loaded at once");
  }
}

ThreadStorage::~ThreadStorage() {
  pthread_key_delete(key_);
  for (const Copy* copy : copies_) {
    delete copy;
  }
}

std::byte* ThreadStorage::for_this_thread() {
  auto* copy = static_cast<Copy*>(pthread_getspecific(key_));
  if (copy == nullptr) {
    copy = new Copy{this, std::vector<std::byte>(initial_.size() + alignment_)};
    copy->start = reinterpret_cast<std::byte*>(
        align_up(reinterpret_cast<uint64_t>(copy->memory.data()), alignment_));
    std::memcpy(copy->start, initial_.data(), initial_.size());
    pthread_setspecific(key_, copy);
    const std::lock_guard lock(mutex_);
    copies_.push_back(copy);
  }
  return copy->start;
}

void ThreadStorage::release(void* copy) {
  auto* released = static_cast<Copy*>(copy);
  ThreadStorage& owner = *released->owner;
  if (--released->rounds_left > 0) {
    pthread_setspecific(owner.key_, released);
    return;
  }
  const std::lock_guard lock(owner.mutex_);
  std::erase(owner.copies_, released);
  delete released;
}

uint64_t find_thread_local(const ThreadLocal& variable) {
  if (variable.storage == nullptr) {
    return reinterpret_cast<uint64_t>(variable.host->resolve_thread_local(variable.name));
  }
  return reinterpret_cast<uint64_t>(variable.storage->for_this_thread() + variable.offset);
}

}  // namespace kit::interp
