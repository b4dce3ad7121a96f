// Reads the records of a file that may be damaged.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "kit/obj/bytes.h"
#include "kit/support/diagnostic.h"

namespace kit::obj {

/// The text of a field that is padded with zeros, and has none if it is full.
inline std::string_view padded_text(std::span<const char> field) {
  return {field.begin(), std::ranges::find(field, '\0')};
}

/// Each `what` names the thing in the message of the `Failure`.
class UntrustedFile {
 public:
  UntrustedFile(std::span<const uint8_t> bytes, std::string_view name)
      : bytes_(bytes), name_(name), unclaimed_(bytes.size()) {}

  [[noreturn]] void fail(std::string_view message) const {
    kit::fail(std::string(name_).append(": ").append(message));
  }
  [[noreturn]] void refuse(std::string_view feature) const {
    fail_unsupported(std::string(name_).append(": ").append(feature));
  }

  std::span<const uint8_t> range(uint64_t offset, uint64_t size, std::string_view what) const {
    if (size == 0) {
      return {};
    }
    if (offset > bytes_.size() || size > bytes_.size() - offset) {
      fail(std::string(what) + " lies past the end of the file");
    }
    return bytes_.subspan(offset, size);
  }
  /// A range that is about to be copied. Together these fit the file, which bounds the memory that
  /// a small file can ask for.
  std::span<const uint8_t> claim(uint64_t offset, uint64_t size, std::string_view what) {
    const std::span<const uint8_t> claimed = range(offset, size, what);
    if (size > unclaimed_) {
      fail(std::string(what) + " overlaps another part of the file");
    }
    unclaimed_ -= size;
    return claimed;
  }
  template <typename Record>
  Record read(uint64_t offset, std::string_view what) const {
    return load<Record>(range(offset, sizeof(Record), what).data());
  }
  std::string_view string_at(std::string_view table, uint64_t offset) const {
    const size_t end = table.find('\0', offset);
    if (end == std::string_view::npos) {
      fail("a name lies outside the string table");
    }
    return table.substr(offset, end - offset);
  }

 private:
  std::span<const uint8_t> bytes_;
  std::string_view name_;
  uint64_t unclaimed_;
};

}  // namespace kit::obj
