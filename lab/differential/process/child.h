// Starts a sandbox's child, and makes it look like a newly started program.
#pragma once

#include <sys/types.h>

#include <span>
#include <string>
#include <vector>

#include "lab/differential/process/sandbox.h"

namespace lab {

/// It refers to its arguments. Each `start` returns the child's id, or throws a `Failure`.
class ChildStarter {
 public:
  /// `streams[n]` becomes descriptor n, and every other descriptor is closed.
  ChildStarter(const Launch& launch, const std::string& folder, std::span<const int> streams);
  ChildStarter(const ChildStarter&) = delete;
  ChildStarter& operator=(const ChildStarter&) = delete;

  /// The child exits with the result of `job`.
  pid_t start_job(Callback<int()> job);
  /// If the command cannot be started, the child calls `report` with `errno`. It may then share
  /// this process's memory, so `report` must not allocate.
  pid_t start_command(std::span<const std::string> command, Callback<void(int)> report);

 private:
  void isolate() const;

  const Launch& launch_;
  const std::string& folder_;
  std::span<const int> streams_;
  pid_t parent_;
  std::vector<std::string> own_variables_;
  std::vector<char*> environment_;
};

}  // namespace lab
