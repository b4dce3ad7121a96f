// Runs a command or a function in a child process with bounded time, memory and output, and ends
// all that the child starts. It contains accidents, not attacks: the child has the user's rights.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "lab/differential/process/callback.h"
#include "lab/differential/process/descriptor.h"

namespace lab {

class ChildStarter;

/// The descriptor that `Launch::state_stream` opens in the child.
inline constexpr int state_descriptor = 3;

struct Launch {
  /// Time spent waiting for a core is not counted, so a busy machine changes no result.
  double seconds = 0;
  /// A fresh allowance from when the child calls `Channel::begin_program`.
  double program_seconds = 0;
  /// Resident, over all of the child's processes.
  uint64_t memory_bytes = 0;
  /// For each stream.
  uint64_t output_bytes = 0;
  /// The whole of standard input.
  std::string_view input;
  /// Otherwise the child starts in this process's folder.
  bool in_scratch_folder = true;
  bool state_stream = false;
  /// If not 0, a forked child moves its stack and heap, as a new program's would be moved.
  uint32_t layout_seed = 0;
  /// A command starts from a fork, which is slower. `peak_memory_bytes` then does not count what
  /// this process once had, and the start costs what that of a `call` does.
  bool is_measured = false;
};

enum class Limit : uint8_t { None, Time, Memory, Output, FileSize, Processes, Steps, Stack };

struct ProcessResult {
  /// If it is not `None`, the child was stopped, and `signal` and `code` mean nothing.
  Limit exceeded = Limit::None;
  /// 0 if the child exited, with `code`.
  int signal = 0;
  int code = 0;
  std::string output;
  std::string errors;
  std::string state;
  /// The last thing given to `Channel::send`; for a command, why it could not be started.
  std::string message;
  bool began_program = false;
  /// Both are counted from `begin_program`, if it was called.
  double seconds = 0;
  double cpu_seconds = 0;
  /// The most that any one of its processes had resident.
  uint64_t peak_memory_bytes = 0;
};

/// How a forked child talks to its sandbox. It is shared memory, so that it outlasts a crash and a
/// program that closes every descriptor.
class Channel {
 public:
  /// Moves to the scratch folder. From here on the program under test runs, and a crash is no
  /// longer the tool's.
  void begin_program();
  /// At most `capacity` bytes are kept. Processes that the child forked are not heard.
  void send(std::string_view message);

  static constexpr size_t capacity = 256 << 10;

 private:
  friend class Sandbox;
  friend class Supervisor;

  int sender_;
  const char* folder_;
  bool began_program_;
  double began_at_;
  double cpu_seconds_before_;
  size_t size_;
  char message_[capacity];
};

/// Make one only in a job of `Workers`: it adopts and kills every process below its own.
/// Its calls throw `Interrupted`.
class Sandbox {
 public:
  Sandbox();
  Sandbox(const Sandbox&) = delete;
  Sandbox& operator=(const Sandbox&) = delete;
  /// Removes the scratch folder.
  ~Sandbox();

  /// The absolute path of the scratch folder, which is also the children's `TMPDIR`.
  const std::string& folder() const { return folder_; }

  /// The first word is looked up on `PATH`. No shell is involved.
  ProcessResult execute(const Launch& launch, std::span<const std::string> command);
  /// Calls `body` in a fork, which exits with its result and flushes no stream.
  ProcessResult call(const Launch& launch, Callback<int(Channel&)> body);

 private:
  /// `start` returns the child's id.
  ProcessResult supervise(const Launch& launch, Callback<int(ChildStarter&, Channel&)> start);

  HeldSignals stop_;
  HeldSignals child_ended_;
  std::string folder_;
};

}  // namespace lab
