// WASI's descriptions of files, which both descriptors and paths use.
#pragma once

#include <sys/stat.h>

#include <array>
#include <cstdint>

namespace kit::pipeline::wasm::wasi {

/// kit enforces no rights of its own. They choose how the host opens a file, and describe that.
enum Rights : uint64_t {
  ReadRight = 1 << 1,
  SeekRight = 1 << 2,
  TellRight = 1 << 5,
  WriteRight = 1 << 6,
  ListRight = 1 << 14,
  AllRights = (1 << 30) - 1,
};

uint8_t file_type(mode_t mode);

/// `filestat`.
struct FileStatus {
  explicit FileStatus(const struct stat& host);

  uint64_t device;
  uint64_t inode;
  /// One byte and its padding.
  uint64_t type;
  uint64_t links;
  uint64_t size;
  uint64_t accessed;
  uint64_t modified;
  uint64_t changed;
};

/// Between `fdflags` and the flags of `open`.
int host_status_flags(uint32_t flags);
uint16_t guest_status_flags(int flags);

/// For `utimensat`, from two times and their `fstflags`.
std::array<timespec, 2> host_times(uint64_t accessed, uint64_t modified, uint32_t flags);

}  // namespace kit::pipeline::wasm::wasi
