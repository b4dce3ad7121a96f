#include "kit/support/file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <system_error>

#include "kit/support/diagnostic.h"

namespace kit {

namespace {

[[noreturn]] void fail_on_file(std::string_view action, const std::string& path, int error) {
  fail(std::string("cannot ").append(action) + " '" + path +
       "': " + std::generic_category().message(error));
}

/// Returns 0 or an errno value.
int read_all(int descriptor, std::string& bytes, size_t limit = SIZE_MAX) {
  struct stat status{};
  const bool sized = fstat(descriptor, &status) == 0 && status.st_size > 0;
  // One spare byte lets the read that finds the end happen without growing.
  bytes.resize(std::min(limit, sized ? static_cast<size_t>(status.st_size) + 1 : BUFSIZ));
  size_t filled = 0;
  while (true) {
    if (filled == bytes.size()) {
      bytes.resize(std::min(limit, filled * 2));
    }
    const ssize_t count = read(descriptor, bytes.data() + filled, bytes.size() - filled);
    if (count == 0) {
      bytes.resize(filled);
      return 0;
    }
    if (count < 0 && errno != EINTR) {
      return errno;
    }
    filled += count < 0 ? 0 : static_cast<size_t>(count);
  }
}

/// Returns 0 or an errno value.
int write_all(const std::string& path, int flags, mode_t permissions, std::string_view bytes) {
  const int descriptor = open(path.c_str(), O_WRONLY | O_CLOEXEC | flags, permissions);
  if (descriptor < 0) {
    return errno;
  }
  int error = 0;
  while (!bytes.empty() && error == 0) {
    const ssize_t count = write(descriptor, bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(static_cast<size_t>(count));
    } else if (errno != EINTR) {
      error = errno;
    }
  }
  if (close(descriptor) != 0 && error == 0) {
    error = errno;
  }
  return error;
}

/// Renaming over a device, or over a link such as /dev/stdout, would replace it.
bool must_write_in_place(const std::string& path) {
  struct stat status{};
  if (lstat(path.c_str(), &status) != 0 || S_ISREG(status.st_mode)) {
    return false;
  }
  return path.starts_with("/dev/") ||
         (stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode));
}

/// Where a file is until it is whole: beside `path`, whose name is cut if it leaves no room.
std::string partial_path(const std::string& path) {
  const std::string suffix = ".partial-" + std::to_string(gettid());
  const size_t name_start = path.rfind('/') + 1;
  return path.substr(0, name_start + NAME_MAX - suffix.size()) + suffix;
}

}  // namespace

std::string read_file(const std::string& path) {
  return read_file_start(path, SIZE_MAX);
}

std::string read_file_start(const std::string& path, size_t limit) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) {
    fail_on_file("read", path, errno);
  }
  std::string bytes;
  const int error = read_all(descriptor, bytes, limit);
  close(descriptor);
  if (error != 0) {
    fail_on_file("read", path, error);
  }
  return bytes;
}

std::string read_standard_input() {
  std::string bytes;
  if (const int error = read_all(STDIN_FILENO, bytes)) {
    fail_on_file("read", "standard input", error);
  }
  return bytes;
}

void write_file(const std::string& path, std::string_view bytes, FileMode mode) {
  if (must_write_in_place(path)) {
    if (const int error = write_all(path, 0, 0, bytes)) {
      fail_on_file("write", path, error);
    }
    return;
  }
  const std::string partial = partial_path(path);
  const mode_t permissions = mode == FileMode::Executable ? 0777 : 0666;
  int error = write_all(partial, O_CREAT | O_TRUNC | O_NOFOLLOW, permissions, bytes);
  if (error == 0 && rename(partial.c_str(), path.c_str()) != 0) {
    error = errno;
  }
  if (error != 0) {
    unlink(partial.c_str());
    fail_on_file("write", path, error);
  }
}

}  // namespace kit
