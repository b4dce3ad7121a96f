// Threads and processes. A guest's ids are the host's.
#include <linux/futex.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <algorithm>
#include <ctime>

#include "kit/emu/linux/calls.h"
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"

namespace kit::emu::linux {

namespace {

/// The host's threads and processes share all or nothing.
constexpr uint64_t thread_flags = CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD;
constexpr uint64_t optional_flags = CLONE_SETTLS | CLONE_PARENT_SETTID | CLONE_CHILD_SETTID |
                                    CLONE_CHILD_CLEARTID | CLONE_SYSVSEM | CLONE_DETACHED | CSIGNAL;

constexpr int exit_status_bits = 0xff;
constexpr size_t longest_argument = 32 * page_size;
constexpr size_t most_argument_bytes = size_t{6} << 20;

struct CloneRequest {
  uint64_t flags;
  uint64_t stack;
  uint64_t parent_id_address;
  uint64_t thread_pointer;
  uint64_t child_id_address;
  uint64_t unused;

  void write_id(uint64_t flag, uint64_t address, pid_t id, AddressSpace& space) const {
    if ((flags & flag) != 0) {
      space.write(address, id);
    }
  }

  /// On the child's own host thread.
  void apply(Thread& child) const {
    const Isa& isa = child.process.isa;
    child.argument(0) = 0;
    if (stack != 0) {
      child.cpu.registers[isa.stack_pointer] = stack;
    }
    if ((flags & CLONE_SETTLS) != 0) {
      child.cpu.registers[isa.thread_pointer] = thread_pointer;
    }
    task_of(child).id_address = (flags & CLONE_CHILD_CLEARTID) != 0 ? child_id_address : 0;
    write_id(CLONE_CHILD_SETTID, child_id_address, gettid(), child.process.space);
  }
};

int64_t start_thread(Call& call, const CloneRequest& request) {
  Process& process = call.kernel.process;
  auto child = std::make_unique<Thread>(process);
  child->cpu = call.thread.cpu;
  child->system_state = std::make_unique<Task>();
  task_of(*child).blocked = task_of(call.thread).blocked;
  if (process.make_thread_storage && (request.flags & CLONE_SETTLS) == 0) {
    child->cpu.registers[process.isa.thread_pointer] = process.make_thread_storage();
  }
  // The host thread must take no signal of the guest's until it is the guest's.
  Signals::block_on_host(Signals::host_mask(task_of(*child), ~SignalSet{0}));
  pid_t id = 0;
  const bool is_started = process.spawn(std::move(child), [&](Thread& started) {
    id = gettid();
    request.apply(started);
    request.write_id(CLONE_PARENT_SETTID, request.parent_id_address, id, process.space);
    call.kernel.signals.restore_reserved_actions();
  });
  Signals::block(call.thread, task_of(call.thread).blocked);
  return is_started ? id : -EAGAIN;
}

int64_t start_process(Call& call, const CloneRequest& request) {
  Task& task = task_of(call.thread);
  Signals::block_on_host(Signals::host_mask(task, ~SignalSet{0}));
  const pid_t id = call.kernel.process.fork(call.thread);
  const int64_t result = id < 0 ? -errno : id;
  if (id == 0) {
    task.pending = 0;
    request.apply(call.thread);
  } else if (id > 0) {
    request.write_id(CLONE_PARENT_SETTID, request.parent_id_address, id, call.space);
  }
  Signals::block(call.thread, task.blocked);
  return result;
}

/// Appends a null-terminated array of strings, and gives 0 or an error.
int64_t read_strings(AddressSpace& space, uint64_t array, std::vector<std::string>& texts) {
  for (size_t total = 0; array != 0; array += sizeof(uint64_t)) {
    uint64_t address = 0;
    if (!space.read(array, address) ||
        (address != 0 && !space.read_string(address, texts.emplace_back(), longest_argument))) {
      return -EFAULT;
    }
    if (address == 0) {
      break;
    }
    total += texts.back().size() + sizeof address;
    if (texts.back().size() == longest_argument || total > most_argument_bytes) {
      return -E2BIG;
    }
  }
  return 0;
}

std::vector<const char*> pointers_to(const std::vector<std::string>& texts) {
  std::vector<const char*> pointers(texts.size() + 1);
  std::ranges::transform(texts, pointers.begin(), &std::string::c_str);
  return pointers;
}

bool is_guest_program(const Kernel& kernel, const std::string& path) {
  try {
    return access(path.c_str(), X_OK) == 0 &&
           kernel.format.identify(as_bytes(read_file_start(path, page_size)), path) ==
               kernel.process.isa.architecture;
  } catch (const Failure&) {
    // The host may know what to do with it.
    return false;
  }
}

}  // namespace

int64_t clone_task(Call& call) {
  const auto request = std::bit_cast<CloneRequest>(call.guest);
  const uint64_t shared = request.flags & ~optional_flags;
  if (shared == thread_flags) {
    return start_thread(call, request);
  }
  // The child of a `vfork` may do nothing that would show that its memory is a copy.
  const bool is_fork = shared == 0 || shared == CLONE_VFORK || shared == (CLONE_VM | CLONE_VFORK);
  return is_fork && (request.flags & CSIGNAL) == SIGCHLD ? start_process(call, request) : -EINVAL;
}

int64_t execute_program(Call& call) {
  std::vector<std::string> arguments;
  std::vector<std::string> environment;
  int64_t error = read_strings(call.space, call.guest[1], arguments);
  error = error != 0 ? error : read_strings(call.space, call.guest[2], environment);
  if (error != 0) {
    return error;
  }
  const Options& options = call.kernel.process.options;
  if (!options.launcher.empty() && is_guest_program(call.kernel, call.found_path)) {
    std::vector<std::string> command = options.launcher;
    command.insert(command.end(),
                   {"--argv0", arguments.empty() ? "" : arguments[0], "--", call.found_path});
    command.insert(command.end(), arguments.begin() + (arguments.empty() ? 0 : 1), arguments.end());
    arguments = std::move(command);
    call.point(0, arguments[0].c_str());
  }
  const std::vector<const char*> argument_pointers = pointers_to(arguments);
  const std::vector<const char*> environment_pointers = pointers_to(environment);
  call.point(1, argument_pointers.data());
  call.point(2, environment_pointers.data());
  return call.forward();
}

int64_t exit_thread(Call& call) {
  Signals::block(call.thread, ~SignalSet{0});
  call.thread.exit_status = call.integer(0) & exit_status_bits;
  const uint64_t address = task_of(call.thread).id_address;
  if (address != 0 && call.space.write(address, pid_t{0})) {
    syscall(SYS_futex, *call.space.lend(address, sizeof(pid_t), false), FUTEX_WAKE, 1);
  }
  return 0;
}

int64_t exit_process(Call& call) {
  call.thread.exit(call.integer(0) & exit_status_bits);
  return 0;
}

int64_t set_id_address(Call& call) {
  task_of(call.thread).id_address = call.guest[0];
  return gettid();
}

int64_t use_futex(Call& call) {
  bool has_timeout = false;
  bool has_second_word = false;
  switch (call.integer(1) & FUTEX_CMD_MASK) {
    case FUTEX_WAKE:
    case FUTEX_WAKE_BITSET:
    case FUTEX_TRYLOCK_PI:
    case FUTEX_UNLOCK_PI:
      break;
    case FUTEX_WAIT_REQUEUE_PI:
      has_second_word = true;
      [[fallthrough]];
    case FUTEX_WAIT:
    case FUTEX_WAIT_BITSET:
    case FUTEX_LOCK_PI:
    case FUTEX_LOCK_PI2:
      has_timeout = true;
      break;
    case FUTEX_REQUEUE:
    case FUTEX_CMP_REQUEUE:
    case FUTEX_CMP_REQUEUE_PI:
    case FUTEX_WAKE_OP:
      has_second_word = true;
      break;
    default:
      return -ENOSYS;
  }
  const bool is_lent = (!has_timeout || call.lend(3, sizeof(timespec), false)) &&
                       (!has_second_word || call.lend(4, sizeof(int), true));
  return is_lent ? call.forward() : -EFAULT;
}

int64_t name_system(Call& call) {
  utsname names{};
  uname(&names);
  std::ranges::fill(names.machine, '\0');
  std::ranges::copy(call.kernel.process.isa.name, names.machine);
  return call.give(0, names);
}

/// The host's C library can read most clocks with no system call.
int64_t read_clock(Call& call) {
  timespec time{};
  return clock_gettime(call.integer(0), &time) == 0 ? call.give(1, time) : -errno;
}

int64_t control_process(Call& call) {
  constexpr uint64_t name_size = 16;
  switch (call.integer(0)) {
    case PR_SET_NAME:
    case PR_GET_NAME:
    case PR_GET_PDEATHSIG:
      return call.lend(1, name_size, true) ? call.forward() : -EFAULT;
    case PR_SET_PDEATHSIG:
    case PR_GET_DUMPABLE:
    case PR_SET_DUMPABLE:
    case PR_GET_NO_NEW_PRIVS:
    case PR_SET_NO_NEW_PRIVS:
    case PR_SET_CHILD_SUBREAPER:
      return call.forward();
    default:
      return -EINVAL;
  }
}

int64_t access_limit(Call& call) {
  const int resource = call.integer(1);
  if (resource == RLIMIT_AS || resource == RLIMIT_DATA || resource == RLIMIT_STACK) {
    // A new limit on memory would be the emulator's too.
    call.host[2] = 0;
  }
  return call.forward();
}

}  // namespace kit::emu::linux
