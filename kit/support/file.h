// Reading and writing whole files. Errors are thrown as a `Failure` that names path and cause.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace kit {

std::string read_file(const std::string& path);
/// Reads no more than `limit` bytes, so the file may be endless.
std::string read_file_start(const std::string& path, size_t limit);
std::string read_standard_input();

enum class FileMode : uint8_t { Data, Executable };

/// The file appears whole or not at all. A device or pipe is written in place.
void write_file(const std::string& path, std::string_view bytes, FileMode mode = FileMode::Data);

inline std::string_view as_text(std::span<const uint8_t> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

inline std::span<const uint8_t> as_bytes(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

}  // namespace kit
