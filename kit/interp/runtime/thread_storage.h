// The thread-locals of one unit. A thread gets its copy when it first asks for one of them.
#pragma once

#include <pthread.h>

#include <cstddef>
#include <cstdint>
#include <mutex>
#include <string_view>
#include <vector>

namespace kit::interp {

class Host;

class ThreadStorage {
 public:
  /// Throws a `Failure` if the system has no more thread-specific keys.
  ThreadStorage(uint64_t size, uint64_t alignment);
  ThreadStorage(const ThreadStorage&) = delete;
  ThreadStorage& operator=(const ThreadStorage&) = delete;
  ~ThreadStorage();

  /// What each thread's copy starts as.
  std::byte* initial_bytes() { return initial_.data(); }
  size_t size() const { return initial_.size(); }
  std::byte* for_this_thread();

 private:
  struct Copy;
  static void release(void* copy);

  std::vector<std::byte> initial_;
  uint64_t alignment_;
  pthread_key_t key_{};
  std::mutex mutex_;
  std::vector<Copy*> copies_;
};

/// A place in a unit's storage, or else a variable of the host.
struct ThreadLocal {
  ThreadStorage* storage = nullptr;
  uint64_t offset = 0;
  Host* host = nullptr;
  std::string_view name;
};

}  // namespace kit::interp
