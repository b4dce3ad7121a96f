// The first thread's stack. From its top down: the strings, the random bytes, the auxiliary vector,
// the environment, the arguments and their count.
#include <elf.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <cstdlib>

#include "kit/emu/linux/kernel.h"
#include "kit/emu/linux/linux.h"
#include "kit/support/diagnostic.h"

namespace kit::emu::linux {

namespace {

constexpr uint64_t smallest_stack = uint64_t{8} << 20;
constexpr uint64_t stack_guard_size = uint64_t{1} << 20;
constexpr uint64_t stack_alignment = 16;
constexpr uint64_t clock_ticks_per_second = 100;

class StackBuilder {
 public:
  StackBuilder(AddressSpace& space, bool is_executable) : space_(space) {
    rlimit limit{};
    getrlimit(RLIMIT_STACK, &limit);
    const uint64_t size =
        page_of(std::min(std::max(limit.rlim_cur, smallest_stack), space.limit() / 8));
    const uint64_t guard = space.allocate(stack_guard_size + size, 0, "[guard]");
    bottom_ = guard + stack_guard_size;
    top_ = bottom_ + size;
    const int permissions = readable | writable | (is_executable ? executable : 0);
    space.map({bottom_, top_, permissions, false, false, "[stack]"}, MAP_NORESERVE);
  }

  uint64_t push(const void* bytes, uint64_t size, uint64_t alignment = 1) {
    if (size + alignment > top_ - bottom_) {
      fail("the arguments and environment do not fit the guest's stack");
    }
    top_ = (top_ - size) & -alignment;
    space_.write(top_, bytes, size);
    return top_;
  }

  uint64_t push(const std::string& text) { return push(text.c_str(), text.size() + 1); }

  /// Gives their addresses, which rise, and then a null.
  std::vector<uint64_t> push(const std::vector<std::string>& texts) {
    std::vector<uint64_t> addresses(texts.size() + 1);
    for (size_t index = texts.size(); index-- > 0;) {
      addresses[index] = push(texts[index]);
    }
    return addresses;
  }

 private:
  AddressSpace& space_;
  uint64_t bottom_;
  uint64_t top_;
};

std::string absolute(const std::string& path) {
  std::array<char, PATH_MAX> resolved{};
  return realpath(path.c_str(), resolved.data()) != nullptr ? resolved.data() : path;
}

}  // namespace

Kernel::Kernel(Process& owner, const Format& executable_format)
    : process(owner),
      format(executable_format),
      signals(owner),
      program_path(absolute(owner.options.path)) {}

void Kernel::start(Thread& thread, const Image& image) {
  StackBuilder stack(process.space, image.has_executable_stack);
  const uint64_t path = stack.push(process.options.path);
  const std::vector<uint64_t> environment = stack.push(process.options.environment);
  std::vector<uint64_t> words = stack.push(process.options.arguments);
  std::array<uint8_t, 16> random{};
  if (getentropy(random.data(), random.size()) != 0) {
    fail("the host has no random bytes for the guest");
  }
  const std::pair<uint64_t, uint64_t> auxiliary[] = {
      {AT_PHDR, image.headers},
      {AT_PHENT, image.header_size},
      {AT_PHNUM, image.header_count},
      {AT_PAGESZ, page_size},
      {AT_BASE, image.linker_base},
      {AT_FLAGS, 0},
      {AT_ENTRY, image.entry},
      {AT_UID, getuid()},
      {AT_EUID, geteuid()},
      {AT_GID, getgid()},
      {AT_EGID, getegid()},
      {AT_HWCAP, process.isa.capabilities},
      {AT_CLKTCK, clock_ticks_per_second},
      {AT_RANDOM, stack.push(random.data(), random.size())},
      {AT_SECURE, 0},
      {AT_EXECFN, path},
      {AT_NULL, 0}};
  words.insert(words.begin(), process.options.arguments.size());
  words.insert(words.end(), environment.begin(), environment.end());
  for (const auto& [type, value] : auxiliary) {
    words.insert(words.end(), {type, value});
  }
  thread.cpu.registers[process.isa.stack_pointer] =
      stack.push(words.data(), words.size() * sizeof(uint64_t), stack_alignment);
  if (process.make_thread_storage) {
    thread.cpu.registers[process.isa.thread_pointer] = process.make_thread_storage();
  }
  thread.cpu.pc = image.start;
  heap_start = image.end;
  heap_end = image.end;

  thread.system_state = std::make_unique<Task>();
  // A mask is inherited, as across `execve`.
  task_of(thread).blocked = Signals::block_on_host(~SignalSet{0});
  Signals::block_on_host(task_of(thread).blocked);
}

void Kernel::enter(Thread& thread) {
  Task& task = task_of(thread);
  task.host_blocked = Signals::block_on_host(Signals::host_mask(task, task.blocked));
}

void Kernel::leave(Thread& thread) {
  Signals::block_on_host(task_of(thread).host_blocked);
}

std::string Kernel::find_file(const std::string& path) const {
  return is_own_proc_file(path, "exe") ? program_path : process.host_path(path);
}

std::unique_ptr<System> make_system(Process& process, const Format& format) {
  return std::make_unique<Kernel>(process, format);
}

}  // namespace kit::emu::linux
