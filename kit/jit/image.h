// The JIT: loads objects into this process, ready to call.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "kit/support/page_lender.h"

namespace kit {
class HostSymbols;
}

namespace kit::obj {
struct Object;
}

namespace kit::jit {

/// Supplies symbols that the objects do not define, ahead of the host's libraries.
class Resolver {
 public:
  virtual ~Resolver() = default;
  /// The symbol's address, or null to try the host. A thread-local is asked for at each use, on
  /// the thread that uses it.
  virtual void* resolve(std::string_view name) = 0;
};

/// What these point to outlives the image.
struct Options {
  Resolver* resolver = nullptr;
  /// Null for the system's libraries alone.
  const HostSymbols* host = nullptr;
  /// Append each function to `/tmp/perf-PID.map`, where `perf` looks for the names of JIT code.
  bool writes_perf_map = false;
  /// Null for pages of the image's own.
  PageLender* lender = nullptr;
};

struct Input {
  /// Position-independent code for the host, whose thread-locals use the dynamic models.
  const obj::Object* object = nullptr;
  /// What messages call it.
  std::string_view name = "the program";
};

/// Linked code and data. No page of its own is ever writable and executable at once.
class Image {
 public:
  /// Runs none of the code. The objects are not needed afterwards. Throws a `Failure` for an
  /// undefined or duplicate symbol.
  explicit Image(std::span<const Input> inputs, const Options& options = {});
  explicit Image(const obj::Object& object, const Options& options = {});
  Image(Image&&) noexcept;
  Image& operator=(Image&&) noexcept;
  /// Calls `finalize` and frees everything. No other thread may still be running the code.
  ~Image();

  /// The address of a global symbol, else of the first local one of that name, else null.
  /// For a thread-local it is the calling thread's.
  void* find(std::string_view name) const;

  /// Runs the constructors, once. From then on `exit` runs the destructors.
  void initialize(std::span<const std::string> arguments = {});
  /// Runs what the code gave to `atexit`, then its destructors, once.
  void finalize();
  /// Runs `initialize`, `main` and `finalize`, flushes the host's streams, and returns the result
  /// of `main`. `arguments` begin with the program's name. Throws a `Failure` if there is no
  /// `main`.
  int run_main(std::span<const std::string> arguments);

  struct State;

 private:
  std::unique_ptr<State> state_;
};

}  // namespace kit::jit
