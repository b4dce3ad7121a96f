// Finds the functions and objects of this process for programs that run inside it.
#pragma once

#include <array>
#include <atomic>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace kit {

/// Sees what a linked C program would: libc, libm, libgcc, libatomic and any added library.
/// Making one costs nothing, as the system's libraries are opened only when a search reaches them.
class HostSymbols {
 public:
  HostSymbols() = default;
  HostSymbols(const HostSymbols&) = delete;
  HostSymbols& operator=(const HostSymbols&) = delete;
  /// Closes the added libraries.
  ~HostSymbols();

  /// Adds the shared library of `-lNAME`, looking in `folders` first. Throws a `Failure` if there
  /// is none.
  void add_library(std::string_view name, std::span<const std::string> folders = {});
  /// Adds the shared library at `path`, or throws a `Failure`.
  void add_file(const std::string& path);

  /// The symbol's address, or null. For a thread-local it is the calling thread's.
  /// Any number of threads may call this at once.
  void* find(std::string_view name) const;

 private:
  void* find_in_system_libraries(const char* name) const;

  static constexpr std::array system_libraries = {"libm.so.6", "libgcc_s.so.1", "libatomic.so.1"};

  std::vector<void*> added_;
  mutable std::array<std::atomic<void*>, system_libraries.size()> system_{};
};

}  // namespace kit
