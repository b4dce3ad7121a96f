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
#include <cstring>

#include "lab/differential/process/words.h"

namespace lab {
namespace {

/// Well above the usual 8 MiB, since frames at -O0 are larger than a program's author expects.
constexpr rlim_t stack_bytes = 64 << 20;
constexpr rlim_t file_bytes = 256 << 20;
constexpr size_t page_bytes = 4096;
constexpr int setup_failed = 126;
constexpr int not_started = 127;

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
  int moved[state_descriptor + 1];
  for (int number = 0; number < count; ++number) {
    moved[number] = fcntl(streams[number], F_DUPFD, count);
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

std::vector<std::string> own_variables(const Launch& launch, const std::string& folder) {
  std::vector<std::string> variables{"TMPDIR=" + folder};
  if (!launch.in_scratch_folder) {
    return variables;
  }
  // Lazy binding saves the vector registers just where `main` will have its locals. Those zeros
  // would hide a store that a compiler forgot, and how many there are depends on the CPU.
  variables.emplace_back("LD_BIND_NOW=1");
  // Clang's UBSan would turn a trap that the program means into an exit.
  if (std::getenv("UBSAN_OPTIONS") == nullptr) {
    variables.emplace_back("UBSAN_OPTIONS=handle_sigfpe=0:handle_segv=0:handle_sigbus=0");
  }
  return variables;
}

/// This process's environment, in which `variables` replace those of the same names.
std::vector<char*> environment_with(std::span<const std::string> variables) {
  std::vector<char*> environment = exec_arguments(variables);
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const auto replaces_it = [&](const std::string& variable) {
      return std::strncmp(variable.c_str(), *entry, variable.find('=') + 1) == 0;
    };
    if (std::ranges::none_of(variables, replaces_it)) {
      environment.insert(environment.end() - 1, *entry);
    }
  }
  return environment;
}

/// Unlike execvp, this lookup never hands a file that is not a program to a shell. A name with a
/// slash is relative to the child's folder, but an entry of `PATH` to this process's.
std::string program_path(const std::string& name) {
  const std::string found = name.find('/') == std::string::npos ? find_program(name) : "";
  return found.empty() ? name : absolute_path(found);
}

pid_t checked_child(pid_t child) {
  if (child < 0) {
    fail_system("start a process");
  }
  return child;
}

/// Calls `replace`, which ends in an `exec`, in a child. To copy the page tables for that moment
/// costs about as much as a small program does, so the child borrows them unless it `needs_copy`.
[[gnu::noinline]] pid_t start_replaced_child(bool needs_copy, Callback<void()> replace) {
  // NOLINTNEXTLINE(bugprone-unsafe-functions): posix_spawn sets no limits and no death signal.
  const pid_t child = needs_copy ? fork() : vfork();
  if (child == 0) {
    replace();
    _exit(not_started);
  }
  return child;
}

}  // namespace

ChildStarter::ChildStarter(const Launch& launch, const std::string& folder,
                           std::span<const int> streams)
    : launch_(launch),
      folder_(folder),
      streams_(streams),
      parent_(getpid()),
      own_variables_(own_variables(launch, folder)),
      environment_(environment_with(own_variables_)) {}

/// It writes nothing but its own frames, as the child may share the parent's memory.
void ChildStarter::isolate() const {
  // With no terminal and a group of its own, it can neither read the keyboard nor signal kit-diff.
  setsid();
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent_ || (launch_.in_scratch_folder && chdir(folder_.c_str()) != 0)) {
    _exit(setup_failed);
  }
  connect_streams(streams_);
  reset_signals();
  set_limit(RLIMIT_CORE, 0);
  set_limit(RLIMIT_STACK, stack_bytes);
  set_limit(RLIMIT_FSIZE, file_bytes);
}

pid_t ChildStarter::start_job(Callback<int()> job) {
  if (const pid_t child = fork(); child != 0) {
    return checked_child(child);
  }
  isolate();
  environ = environment_.data();
  reset_stdio();
  if (launch_.layout_seed != 0) {
    shift_heap(launch_.layout_seed);
    constexpr size_t stack_alignment = 16;
    const size_t gap = stack_alignment * (1 + launch_.layout_seed % page_bytes);
    [[maybe_unused]] void* volatile unused_stack = alloca(gap);
  }
  errno = 0;
  // Nothing may unwind from here into the parent's copy of the stack.
  const auto guarded = [&]() noexcept { return job(); };
  _exit(guarded());
}

pid_t ChildStarter::start_command(std::span<const std::string> command,
                                  Callback<void(int)> report) {
  const std::vector<char*> words = exec_arguments(command);
  const std::string path = program_path(command[0]);
  return checked_child(start_replaced_child(launch_.is_measured, [&] {
    isolate();
    execve(path.c_str(), words.data(), environment_.data());
    report(errno);
  }));
}

}  // namespace lab
