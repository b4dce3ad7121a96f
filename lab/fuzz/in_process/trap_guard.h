// Runs code that may fault or never end, and gets control back without a new process.
#pragma once

#include <csignal>
#include <memory>

#include "lab/differential/process/callback.h"

namespace lab::fuzz {

/// While one exists it handles the signals of faults, and passes on those that come from outside
/// `run`. The process must have one thread and one guard, which it made itself.
class TrapGuard {
 public:
  /// What `run` gives for code that used up its processor time.
  static constexpr int time_signal = SIGVTALRM;

  TrapGuard();
  TrapGuard(const TrapGuard&) = delete;
  TrapGuard& operator=(const TrapGuard&) = delete;
  ~TrapGuard();

  /// Gives 0, or the signal that ended `code`. In that case no destructor inside it has run.
  int run(Callback<void()> code);

 private:
  std::unique_ptr<char[]> signal_stack_;
  stack_t previous_stack_{};
};

}  // namespace lab::fuzz
