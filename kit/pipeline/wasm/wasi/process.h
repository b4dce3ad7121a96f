// The state of a WASI program, and what its system calls share.
//
// A call reports failure by throwing an `Error`, which becomes the number that the program sees.
#pragma once

#include <sys/stat.h>

#include <cerrno>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "kit/pipeline/wasm/command.h"

namespace kit::pipeline::wasm::wasi {

/// An address in the program's memory.
using Address = uint32_t;

struct Error {
  /// The host's `errno`, or `not_capable`.
  int number;
};

/// A path would leave the folder that it starts in. The host has no number for this.
inline constexpr int not_capable = -1;

/// WASI's number for an error.
uint16_t guest_error(int number);

/// Throws `errno` if a host call gave -1.
template <typename Result>
Result checked(Result result) {
  if (result < 0) {
    throw Error{errno};
  }
  return result;
}

inline void require(bool holds, int otherwise) {
  if (!holds) {
    throw Error{otherwise};
  }
}

/// A descriptor of the host. Those of the standard streams are never closed.
class File {
 public:
  explicit File(int number = -1, bool is_owned = true) : number_(number), is_owned_(is_owned) {}
  File(File&& other) noexcept
      : number_(std::exchange(other.number_, -1)), is_owned_(other.is_owned_) {}
  File& operator=(File&& other) noexcept;
  ~File();

  int number() const { return number_; }
  bool is_owned() const { return is_owned_; }

 private:
  int number_;
  bool is_owned_;
};

struct FolderEntry {
  uint64_t inode;
  uint8_t type;
  std::string name;
};

struct Descriptor {
  File file;
  /// Of a folder that the user named.
  std::optional<std::string> guest_path;
  /// What `fd_readdir` found when it last began. A cookie is an index into this.
  std::vector<FolderEntry> listing;
};

class Process {
 public:
  /// Throws a `Failure` if a folder cannot be opened.
  explicit Process(Surroundings given);

  // These three throw `EFAULT`.
  std::span<uint8_t> bytes(uint64_t address, uint64_t size) const;
  template <typename Value>
  Value load(uint64_t address) const {
    Value value;
    std::memcpy(&value, bytes(address, sizeof value).data(), sizeof value);
    return value;
  }
  template <typename Value>
  void store(uint64_t address, const Value& value) const {
    std::memcpy(bytes(address, sizeof value).data(), &value, sizeof value);
  }
  /// A path, which has no zero byte.
  std::string path(Address address, uint32_t size) const;

  // These throw `EBADF`.
  Descriptor& descriptor(uint32_t number);
  int file(uint32_t number) { return descriptor(number).file.number(); }
  /// For a descriptor that paths may start from, which a standard stream is not.
  int folder(uint32_t number);
  /// Gives the lowest free number.
  uint32_t add(Descriptor added);

  Surroundings surroundings;
  /// The caller's, during a call.
  std::span<uint8_t> memory;
  std::optional<uint32_t> exit_status;

 private:
  std::vector<Descriptor> descriptors_;
};

inline constexpr uint64_t nanoseconds_per_second = 1'000'000'000;

inline uint64_t to_nanoseconds(const timespec& time) {
  return time.tv_sec * nanoseconds_per_second + time.tv_nsec;
}

inline timespec to_timespec(uint64_t nanoseconds) {
  return {static_cast<time_t>(nanoseconds / nanoseconds_per_second),
          static_cast<long>(nanoseconds % nanoseconds_per_second)};
}

}  // namespace kit::pipeline::wasm::wasi
