#include "kit/driver/inputs.h"

#include <sys/stat.h>

#include <optional>

#include "kit/driver/console.h"

namespace kit::driver {

namespace {

/// Nothing for a folder, a device or a pipe.
std::optional<off_t> size_of_plain_file(const std::string& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) {
    return std::nullopt;
  }
  return status.st_size;
}

}  // namespace

bool is_option(const std::string& word) {
  if (!word.starts_with('-') || word == "-") {
    return false;
  }
  const bool has_ending = word.find('.') != std::string::npos && !word.ends_with('.');
  return !has_ending || !size_of_plain_file(word);
}

std::string without_leading_dash(const std::string& path) {
  return path.starts_with('-') ? "./" + path : path;
}

void refuse_if_empty(const std::string& path) {
  if (size_of_plain_file(path) == 0) {
    throw Failure({Severity::Error, "the file is empty", path});
  }
}

void warn_if_empty(const std::string& path) {
  if (size_of_plain_file(path) == 0) {
    print_diagnostic({Severity::Warning, "the file is empty", path});
  }
}

}  // namespace kit::driver
