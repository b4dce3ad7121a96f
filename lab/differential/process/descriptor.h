// File descriptors, pipes and signals as objects that clean up after themselves.
#pragma once

#include <csignal>
#include <span>
#include <string>
#include <string_view>

namespace lab {

/// Throws a `Failure`: "cannot `action`", and what `errno` says.
[[noreturn]] void fail_system(std::string_view action);

class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.number_) { other.number_ = -1; }
  Descriptor& operator=(Descriptor&& other) noexcept;
  ~Descriptor() { close(); }

  /// Negative when closed, which `poll` skips.
  int number() const { return number_; }
  bool is_open() const { return number_ >= 0; }
  void close();
  /// Appends what one `read` gives. At the end of the stream it closes the descriptor.
  void read_into(std::string& bytes);

 private:
  int number_ = -1;
};

struct Pipe {
  Pipe();

  Descriptor reader;
  Descriptor writer;
};

/// Returns whether every byte was written.
bool write_all(int descriptor, std::string_view bytes);

/// Holds signals back while it lives, so that `poll` can watch for them. One that is still pending
/// at the end is then delivered as usual. Ignored signals stay ignored.
class HeldSignals {
 public:
  explicit HeldSignals(std::span<const int> signals);
  HeldSignals(const HeldSignals&) = delete;
  HeldSignals& operator=(const HeldSignals&) = delete;
  ~HeldSignals();

  /// Readable while one of the signals is pending.
  int descriptor() const { return descriptor_.number(); }
  /// Forgets one pending signal.
  void consume();

 private:
  sigset_t previous_{};
  Descriptor descriptor_;
};

/// The signals that ask a command to stop.
inline constexpr int stop_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};

/// Thrown by a wait when a stop signal arrives. Unwinding ends every child and removes every
/// scratch folder, and then the signal takes effect.
struct Interrupted {};

/// Seconds on a clock that never goes back.
double monotonic_seconds();

}  // namespace lab
