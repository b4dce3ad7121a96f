#include "lab/differential/process/child.h"

#include <alloca.h>
#include <fcntl.h>
#include <stdio_ext.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace lab {
namespace {

/// Well above the usual 8 MiB, since frames at -O0 are larger than a program's author expects.
constexpr rlim_t stack_bytes = 64 << 20;
constexpr rlim_t file_bytes = 256 << 20;
constexpr size_t page_bytes = 4096;
constexpr int setup_failed = 126;

void set_limit(int resource, rlim_t value) {
  rlimit limit{};
  getrlimit(resource, &limit);
  limit.rlim_cur = std::min(value, limit.rlim_max);
  setrlimit(resource, &limit);
}

void reset_signals() {
  for (int number = 1; number < SIGRTMIN; ++number) {
    signal(number, SIG_DFL);
  }
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
}

void connect_streams(std::span<const int> streams) {
  const int count = static_cast<int>(streams.size());
  // Moved out of the way first, as one may already have the number that another needs.
  std::vector<int> moved;
  for (const int stream : streams) {
    moved.push_back(fcntl(stream, F_DUPFD, count));
  }
  for (int number = 0; number < count; ++number) {
    dup2(moved[number], number);
  }
  closefrom(count);
}

/// Drops what the parent had buffered, and any line buffering that its terminal caused.
void reset_stdio() {
  __fpurge(stdin);
  clearerr(stdin);
  if (__fbufsize(stdout) != 0) {
    __fpurge(stdout);
    setvbuf(stdout, static_cast<char*>(std::malloc(page_bytes)), _IOFBF, page_bytes);
  }
}

/// All the shifting mappings together take twice this, which must leave the program its room.
size_t largest_shift() {
  constexpr rlim_t unlimited_shift = rlim_t{1} << 30;
  constexpr rlim_t shares_of_address_space = 32;
  rlimit limit{};
  getrlimit(RLIMIT_AS, &limit);
  return std::min(unlimited_shift, limit.rlim_cur / shares_of_address_space);
}

/// Takes memory of every size and never returns it, so that later allocations land elsewhere.
void shift_heap(uint32_t seed) {
  constexpr size_t largest_block = 1024;
  constexpr size_t block_alignment = 16;
  for (size_t size = 8; size <= largest_block; size += block_alignment) {
    for (int count = 1 + rand_r(&seed) % 4; count > 0; --count) {
      [[maybe_unused]] void* volatile block = std::malloc(size);
    }
  }
  for (size_t size = largest_shift(); size >= page_bytes; size /= 2) {
    const size_t extra = page_bytes * (rand_r(&seed) % 16);
    [[maybe_unused]] const void* mapping =
        mmap(nullptr, size + extra, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  }
}

}  // namespace

void become_child(pid_t parent, const Launch& launch, const std::string& folder,
                  std::span<const int> streams, Callback<int()> job) {
  // With no terminal and a group of its own, it can neither read the keyboard nor signal kit-diff.
  setsid();
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent || (launch.in_scratch_folder && chdir(folder.c_str()) != 0)) {
    _exit(setup_failed);
  }
  setenv("TMPDIR", folder.c_str(), 1);
  if (launch.in_scratch_folder) {
    // Lazy binding saves the vector registers just where `main` will have its locals. Those zeros
    // would hide a store that a compiler forgot, and how many there are depends on the CPU.
    setenv("LD_BIND_NOW", "1", 1);
    // Clang's UBSan would turn a trap that the program means into an exit.
    setenv("UBSAN_OPTIONS", "handle_sigfpe=0:handle_segv=0:handle_sigbus=0", 0);
  }
  connect_streams(streams);
  reset_stdio();
  reset_signals();
  set_limit(RLIMIT_CORE, 0);
  set_limit(RLIMIT_STACK, stack_bytes);
  set_limit(RLIMIT_FSIZE, file_bytes);
  if (launch.layout_seed != 0) {
    shift_heap(launch.layout_seed);
    constexpr size_t stack_alignment = 16;
    const size_t gap = stack_alignment * (1 + launch.layout_seed % page_bytes);
    [[maybe_unused]] void* volatile unused_stack = alloca(gap);
  }
  errno = 0;
  // Nothing may unwind from here into the parent's copy of the stack.
  const auto guarded = [&]() noexcept { return job(); };
  _exit(guarded());
}

}  // namespace lab
