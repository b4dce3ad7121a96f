// Jobs that run in forked copies of this process, each of which sends back one string.
// The lab runs things in parallel this way, and never with threads, so that it can always fork.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "lab/differential/process/callback.h"
#include "lab/differential/process/descriptor.h"

namespace lab {

/// The cores that this process may use.
unsigned core_count();

/// A worker is told to stop when the pool is destroyed or its process dies, even by SIGKILL. It
/// notices in `Workers::wait` or in a `Sandbox`, so those are where a job should spend its time.
class Workers {
 public:
  struct Finished {
    size_t tag = 0;
    /// What the job returned; nothing if it threw or its process died.
    std::optional<std::string> reply;
    /// Why there is no reply.
    std::string error;
  };

  Workers();
  /// Stops the jobs that still run, and waits for them.
  ~Workers();

  size_t running() const { return running_.size(); }
  /// The job sees this process's memory as it is now.
  void start(size_t tag, Callback<std::string()> job);
  /// The next job to end. At least one is running. Throws `Interrupted`.
  Finished wait();

 private:
  struct Worker {
    size_t tag;
    pid_t process;
    Descriptor pipe;
    std::string received;
  };

  Finished collect(size_t index);

  HeldSignals stop_;
  std::vector<Worker> running_;
};

/// Runs one job and gives its reply. Throws a `Failure` if there is none.
std::string run_in_worker(Callback<std::string()> job);

}  // namespace lab
