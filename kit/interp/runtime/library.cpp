// Interpreted code calls these as it calls any host function, so they also work through pointers.
#include "kit/interp/runtime/library.h"

#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <cstring>

#include "kit/interp/runtime/fiber.h"
#include "kit/interp/runtime/image.h"

namespace kit::interp {

namespace {

/// What a `jmp_buf` holds.
struct JumpBuffer {
  Fiber* fiber;
  Checkpoint checkpoint;
  bool has_mask;
  /// The kernel has 64 signals, the first of a `sigset_t`.
  uint64_t mask;
};

/// What `pthread_cleanup_push` declares. It has called `__sigsetjmp` on the start of it.
struct CleanupBuffer {
  JumpBuffer jump;
  CleanupBuffer* outer;
};
static_assert(sizeof(CleanupBuffer) <= sizeof(__pthread_unwind_buf_t));

constinit thread_local CleanupBuffer* innermost_cleanup = nullptr;
constinit thread_local void* thread_result = nullptr;

int set_jump_maybe_with_mask(JumpBuffer* buffer, int save_mask) {
  Fiber* fiber = Fiber::current();
  *buffer = {fiber, fiber->checkpoint(), save_mask != 0, 0};
  if (buffer->has_mask) {
    sigset_t mask{};
    pthread_sigmask(SIG_SETMASK, nullptr, &mask);
    std::memcpy(&buffer->mask, &mask, sizeof(buffer->mask));
  }
  return 0;
}

int set_jump(JumpBuffer* buffer) {
  return set_jump_maybe_with_mask(buffer, 0);
}

int set_jump_with_mask(JumpBuffer* buffer) {
  return set_jump_maybe_with_mask(buffer, 1);
}

[[noreturn]] void long_jump(const JumpBuffer* buffer, int value) {
  if (buffer->has_mask) {
    sigset_t mask{};
    std::memcpy(&mask, &buffer->mask, sizeof(buffer->mask));
    pthread_sigmask(SIG_SETMASK, &mask, nullptr);
  }
  Fiber::current()->jump(buffer->fiber, buffer->checkpoint, value == 0 ? 1 : value);
}

void push_cleanup(CleanupBuffer* buffer) {
  buffer->outer = innermost_cleanup;
  innermost_cleanup = buffer;
}

void pop_cleanup(CleanupBuffer* buffer) {
  innermost_cleanup = buffer->outer;
}

/// Unwinding the first thread would destroy the program under the others, so it waits for them.
[[noreturn]] void exit_after_other_threads() {
  constexpr useconds_t interval = 1000;
  // A folder has two links more than it has subfolders, and this one has a subfolder per thread.
  constexpr nlink_t links_when_alone = 3;
  struct stat threads{};
  while (stat("/proc/self/task", &threads) == 0 && threads.st_nlink > links_when_alone) {
    usleep(interval);
  }
  std::exit(0);
}

/// The code after each buffer's `__sigsetjmp` runs its handler, and then calls this again.
[[noreturn]] void run_next_cleanup() {
  if (CleanupBuffer* buffer = innermost_cleanup) {
    pop_cleanup(buffer);
    long_jump(&buffer->jump, 1);
  }
  if (gettid() == getpid()) {
    exit_after_other_threads();
  }
  pthread_exit(thread_result);
}

[[noreturn]] void exit_thread(void* result) {
  thread_result = result;
  run_next_cleanup();
}

/// `thrd_join` takes a thread's result for an integer.
[[noreturn]] void exit_standard_thread(int result) {
  exit_thread(reinterpret_cast<void*>(static_cast<intptr_t>(result)));
}

int at_exit(uint64_t handler) {
  Fiber::current()->image->add_exit_handler({handler});
  return 0;
}

int at_exit_with_status(uint64_t handler, void* argument) {
  Fiber::current()->image->add_exit_handler({handler, argument});
  return 0;
}

template <auto function>
void* address_of() {
  return reinterpret_cast<void*>(function);
}

struct Override {
  std::string_view name;
  void* (*address)();
};

constexpr Override overrides[] = {
    {"_setjmp", address_of<set_jump>},
    {"setjmp", address_of<set_jump_with_mask>},
    {"sigsetjmp", address_of<set_jump_maybe_with_mask>},
    {"__sigsetjmp", address_of<set_jump_maybe_with_mask>},
    {"_longjmp", address_of<long_jump>},
    {"longjmp", address_of<long_jump>},
    {"siglongjmp", address_of<long_jump>},
    {"__longjmp_chk", address_of<long_jump>},
    {"__pthread_register_cancel", address_of<push_cleanup>},
    {"__pthread_unregister_cancel", address_of<pop_cleanup>},
    {"__pthread_unwind_next", address_of<run_next_cleanup>},
    {"pthread_exit", address_of<exit_thread>},
    {"thrd_exit", address_of<exit_standard_thread>},
    {"atexit", address_of<at_exit>},
    {"on_exit", address_of<at_exit_with_status>},
    // A child that shared the parent's memory would run over the parent's host frames.
    {"vfork", address_of<fork>},
};

}  // namespace

void* find_library_override(std::string_view name) {
  for (const Override& override : overrides) {
    if (override.name == name) {
      return override.address();
    }
  }
  return nullptr;
}

}  // namespace kit::interp
