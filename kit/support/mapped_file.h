// The bytes of a file, of which only the pages that are used get read.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace kit {

class MappedFile {
 public:
  /// Throws a `Failure` that names the path and the cause.
  explicit MappedFile(const std::string& path);
  MappedFile(const MappedFile&) = delete;
  MappedFile& operator=(const MappedFile&) = delete;
  ~MappedFile();

  std::span<const uint8_t> bytes() const { return bytes_; }

 private:
  std::span<const uint8_t> bytes_;
  void* mapping_ = nullptr;
  /// Holds a file that is too small to be worth mapping, or cannot be mapped.
  std::string copy_;
};

}  // namespace kit
