#include "kit/pipeline/wasm/wasi/records.h"

#include <fcntl.h>

#include <algorithm>

#include "kit/pipeline/wasm/wasi/process.h"

namespace kit::pipeline::wasm::wasi {

namespace {

/// Indexed by `filetype`. A pipe has none, and every socket counts as a stream.
constexpr mode_t file_modes[] = {0, S_IFBLK, S_IFCHR, S_IFDIR, S_IFREG, 0, S_IFSOCK, S_IFLNK};
/// Element N is bit N of `fdflags`.
constexpr int status_flags[] = {O_APPEND, O_DSYNC, O_NONBLOCK, O_RSYNC, O_SYNC};

enum TimeFlags : uint32_t { SetToGiven = 1, SetToNow = 2 };

timespec host_time(uint64_t given, uint32_t flags) {
  switch (flags) {
    case 0:
      return {.tv_nsec = UTIME_OMIT};
    case SetToGiven:
      return to_timespec(given);
    case SetToNow:
      return {.tv_nsec = UTIME_NOW};
    default:
      throw Error{EINVAL};
  }
}

}  // namespace

uint8_t file_type(mode_t mode) {
  const mode_t* found = std::ranges::find(file_modes, mode & S_IFMT);
  return found == std::end(file_modes) ? 0 : found - file_modes;
}

FileStatus::FileStatus(const struct stat& host)
    : device(host.st_dev),
      inode(host.st_ino),
      type(file_type(host.st_mode)),
      links(host.st_nlink),
      size(host.st_size),
      accessed(to_nanoseconds(host.st_atim)),
      modified(to_nanoseconds(host.st_mtim)),
      changed(to_nanoseconds(host.st_ctim)) {}

int host_status_flags(uint32_t flags) {
  int result = 0;
  for (size_t bit = 0; bit < std::size(status_flags); ++bit) {
    result |= (flags >> bit & 1) != 0 ? status_flags[bit] : 0;
  }
  return result;
}

uint16_t guest_status_flags(int flags) {
  uint16_t result = 0;
  for (size_t bit = 0; bit < std::size(status_flags); ++bit) {
    result |= (flags & status_flags[bit]) == status_flags[bit] ? 1 << bit : 0;
  }
  return result;
}

std::array<timespec, 2> host_times(uint64_t accessed, uint64_t modified, uint32_t flags) {
  return {host_time(accessed, flags & (SetToGiven | SetToNow)), host_time(modified, flags >> 2)};
}

}  // namespace kit::pipeline::wasm::wasi
