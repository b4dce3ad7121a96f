// Opening, describing and controlling files.
#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <linux/magic.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <unistd.h>

#include <algorithm>
#include <climits>

#include "kit/emu/linux/calls.h"

namespace kit::emu::linux {

namespace {

/// The guest's `struct stat`.
struct FileStatus {
  uint64_t device;
  uint64_t inode;
  uint32_t mode;
  uint32_t links;
  uint32_t user;
  uint32_t group;
  uint64_t special_device;
  uint64_t padding;
  int64_t size;
  int32_t block_size;
  int32_t more_padding;
  int64_t blocks;
  timespec accessed;
  timespec modified;
  timespec changed;
  uint64_t unused;
};

/// A request whose argument is a number if it has no size, and otherwise points at plain data.
struct Request {
  uint32_t code;
  uint16_t size = 0;
};

constexpr uint16_t window_size = 4 * sizeof(uint16_t);
constexpr Request device_requests[] = {
    {TCGETS, sizeof(termios)},
    {TCSETS, sizeof(termios)},
    {TCSETSW, sizeof(termios)},
    {TCSETSF, sizeof(termios)},
    {TCGETS2, sizeof(termios2)},
    {TCSETS2, sizeof(termios2)},
    {TCSETSW2, sizeof(termios2)},
    {TCSETSF2, sizeof(termios2)},
    {TCSBRK},
    {TCXONC},
    {TCFLSH},
    {TIOCSCTTY},
    {TIOCNOTTY},
    {TIOCGPGRP, sizeof(int)},
    {TIOCSPGRP, sizeof(int)},
    {TIOCGSID, sizeof(int)},
    {TIOCOUTQ, sizeof(int)},
    {TIOCGWINSZ, window_size},
    {TIOCSWINSZ, window_size},
    {TIOCGPTN, sizeof(int)},
    {TIOCSPTLCK, sizeof(int)},
    {TIOCGPTPEER},
    {FIONREAD, sizeof(int)},
    {FIONBIO, sizeof(int)},
    {FIOASYNC, sizeof(int)},
    {FIOCLEX},
    {FIONCLEX},
};

constexpr uint16_t lock_size = sizeof(struct flock);
constexpr Request descriptor_requests[] = {
    {F_DUPFD},
    {F_DUPFD_CLOEXEC},
    {F_GETFD},
    {F_SETFD},
    {F_GETFL},
    {F_SETFL},
    {F_GETLK, lock_size},
    {F_SETLK, lock_size},
    {F_SETLKW, lock_size},
    {F_OFD_GETLK, lock_size},
    {F_OFD_SETLK, lock_size},
    {F_OFD_SETLKW, lock_size},
    {F_GETOWN},
    {F_SETOWN},
    {F_GETOWN_EX, sizeof(f_owner_ex)},
    {F_SETOWN_EX, sizeof(f_owner_ex)},
    {F_GETSIG},
    {F_SETSIG},
    {F_GETLEASE},
    {F_SETLEASE},
    {F_NOTIFY},
    {F_GETPIPE_SZ},
    {F_SETPIPE_SZ},
    {F_ADD_SEALS},
    {F_GET_SEALS},
};

/// An unknown request may take a pointer, so it is never passed on.
int64_t forward_request(Call& call, std::span<const Request> requests, int error_if_unknown) {
  const auto request =
      std::ranges::find(requests, static_cast<uint32_t>(call.guest[1]), &Request::code);
  if (request == requests.end()) {
    return -error_if_unknown;
  }
  return request->size == 0 || call.lend(2, request->size, true) ? call.forward() : -EFAULT;
}

int64_t forward_stat(Call& call, size_t index) {
  struct stat status{};
  call.point(index, &status);
  if (const int64_t error = call.forward(); error != 0) {
    return error;
  }
  return call.give(index, FileStatus{.device = status.st_dev,
                                     .inode = status.st_ino,
                                     .mode = status.st_mode,
                                     .links = static_cast<uint32_t>(status.st_nlink),
                                     .user = status.st_uid,
                                     .group = status.st_gid,
                                     .special_device = status.st_rdev,
                                     .size = status.st_size,
                                     .block_size = static_cast<int32_t>(status.st_blksize),
                                     .blocks = status.st_blocks,
                                     .accessed = status.st_atim,
                                     .modified = status.st_mtim,
                                     .changed = status.st_ctim});
}

std::string list_mappings(AddressSpace& space) {
  std::string text;
  for (const Mapping& mapping : space.mappings()) {
    const auto letter = [&](Permission permission, char shown) {
      return (mapping.permissions & permission) != 0 ? shown : '-';
    };
    text += fmt::format("{:08x}-{:08x} {}{}{}{} 00000000 00:00 0 {}\n", mapping.start, mapping.end,
                        letter(readable, 'r'), letter(writable, 'w'), letter(executable, 'x'),
                        mapping.is_shared ? 's' : 'p', mapping.name);
  }
  return text;
}

std::string list_arguments(const Options& options) {
  std::string text;
  for (const std::string& argument : options.arguments) {
    text.append(argument.c_str(), argument.size() + 1);
  }
  return text;
}

int64_t open_text(const std::string& text, int flags) {
  const int file = memfd_create("guest", (flags & O_CLOEXEC) != 0 ? MFD_CLOEXEC : 0);
  if (file < 0) {
    return -errno;
  }
  if (pwrite(file, text.data(), text.size(), 0) != std::ssize(text)) {
    close(file);
    return -ENOMEM;
  }
  return file;
}

/// `/proc/PID/mem`, by whatever path it was reached.
bool is_process_memory(int file) {
  struct statfs system{};
  if (fstatfs(file, &system) != 0 || system.f_type != PROC_SUPER_MAGIC) {
    return false;
  }
  std::array<char, PATH_MAX> target{};
  const std::string link = fmt::format("/proc/thread-self/fd/{}", file);
  const ssize_t length = readlink(link.c_str(), target.data(), target.size());
  return length < 0 || std::string_view(target.data(), length).ends_with("/mem");
}

/// If the call's `flags` have the bit `no_follow`, `/proc/self/exe` is the link, not the program.
void keep_link_to_program(Call& call, int flags, int no_follow) {
  if ((flags & no_follow) != 0 && is_own_proc_file(call.texts[1], "exe")) {
    call.point(1, call.texts[1].c_str());
  }
}

}  // namespace

bool is_own_proc_file(const std::string& path, std::string_view name) {
  return path.starts_with("/proc/") && (path == fmt::format("/proc/self/{}", name) ||
                                        path == fmt::format("/proc/{}/{}", getpid(), name));
}

int64_t open_file(Call& call) {
  const std::string& path = call.texts[1];
  const int flags = call.integer(2);
  if (is_own_proc_file(path, "maps")) {
    return open_text(list_mappings(call.space), flags);
  }
  if (is_own_proc_file(path, "cmdline")) {
    return open_text(list_arguments(call.kernel.process.options), flags);
  }
  if ((flags & (O_ACCMODE | O_CREAT | O_TRUNC)) != O_RDONLY && call.guest[1] != 0) {
    // The sysroot is never changed.
    call.point(1, path.c_str());
  }
  keep_link_to_program(call, flags, O_NOFOLLOW);
  const int64_t file = call.forward();
  if (file >= 0 && is_process_memory(static_cast<int>(file))) {
    close(static_cast<int>(file));
    return -EACCES;
  }
  return file;
}

int64_t read_link(Call& call) {
  if (!is_own_proc_file(call.texts[1], "exe") || call.integer(3) <= 0) {
    return call.forward();
  }
  const std::string& target = call.kernel.program_path;
  const int64_t size = std::min<int64_t>(std::ssize(target), call.integer(3));
  return call.space.write(call.guest[2], target.data(), size) ? size : -EFAULT;
}

int64_t stat_path(Call& call) {
  keep_link_to_program(call, call.integer(3), AT_SYMLINK_NOFOLLOW);
  return forward_stat(call, 2);
}

int64_t stat_extended(Call& call) {
  keep_link_to_program(call, call.integer(2), AT_SYMLINK_NOFOLLOW);
  return call.forward();
}

int64_t stat_descriptor(Call& call) {
  return forward_stat(call, 1);
}

int64_t control_descriptor(Call& call) {
  return forward_request(call, descriptor_requests, EINVAL);
}

int64_t control_device(Call& call) {
  return forward_request(call, device_requests, ENOTTY);
}

}  // namespace kit::emu::linux
