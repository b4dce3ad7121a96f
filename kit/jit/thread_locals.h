// Thread-locals for JIT code, which the C library's own loader knows nothing about.
//
// Code passes `__tls_get_addr` the address of two GOT words, a module and an offset. Here the
// module word points at a `TlsModule`, so one function serves every image with no global table.
#pragma once

#include <pthread.h>

#include <cstdint>
#include <mutex>
#include <span>
#include <vector>

namespace kit::jit {

class TlsModule {
 public:
  TlsModule() = default;
  TlsModule(const TlsModule&) = delete;
  TlsModule& operator=(const TlsModule&) = delete;
  virtual ~TlsModule() = default;

  /// Where the calling thread's variables start.
  virtual uint8_t* base() = 0;
};

struct TlsIndex {
  TlsModule* module;
  uint64_t offset;
};

/// Stands in for `__tls_get_addr`.
void* thread_local_address(const TlsIndex* index);

/// An image's own thread-locals: a block for each thread, made at its first use and freed when the
/// thread ends or the image is unloaded.
class ThreadBlocks final : public TlsModule {
 public:
  /// A block starts as `initial`, which outlives this object, and is zero after that.
  ThreadBlocks(std::span<const uint8_t> initial, uint64_t size, uint64_t alignment);
  ~ThreadBlocks() override;

  uint8_t* base() override;

 private:
  struct Block;
  Block* make_block();
  static void end_thread(void* value);

  std::span<const uint8_t> initial_;
  uint64_t size_;
  uint64_t alignment_;
  pthread_key_t key_{};
  std::mutex mutex_;
  std::vector<Block*> blocks_;
};

}  // namespace kit::jit
