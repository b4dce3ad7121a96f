#include "lab/differential/process/sandbox.h"

#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <memory>

#include "lab/differential/process/child.h"
#include "lab/differential/process/descendants.h"
#include "lab/differential/process/scratch_file.h"

namespace lab {
namespace {

/// How often time and memory are measured. A child that ends sooner is never measured.
constexpr double tick_seconds = 0.1;
/// How long the child's own children may go on writing after it has ended.
constexpr double linger_seconds = 0.25;
constexpr unsigned most_processes = 256;
constexpr int child_signal[] = {SIGCHLD};

double cpu_seconds_of(const rusage& usage) {
  return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

/// Follows no link, and copes with folders that a program has made unreadable.
void remove_tree(int parent, const char* name) {
  if (unlinkat(parent, name, AT_REMOVEDIR) == 0 || unlinkat(parent, name, 0) == 0) {
    return;
  }
  fchmodat(parent, name, S_IRWXU, AT_SYMLINK_NOFOLLOW);
  DIR* folder = fdopendir(openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW));
  if (folder == nullptr) {
    return;
  }
  while (const dirent* entry = readdir(folder)) {
    if (std::strcmp(entry->d_name, ".") != 0 && std::strcmp(entry->d_name, "..") != 0) {
      remove_tree(dirfd(folder), entry->d_name);
    }
  }
  closedir(folder);
  unlinkat(parent, name, AT_REMOVEDIR);
}

/// A file rather than a pipe, so that nothing blocks when the program does not read it.
Descriptor open_input(std::string_view bytes) {
  Descriptor file(memfd_create("stdin", MFD_CLOEXEC));
  if (!file.is_open() || !write_all(file.number(), bytes)) {
    fail_system("prepare standard input");
  }
  lseek(file.number(), 0, SEEK_SET);
  return file;
}

struct Unmap {
  void operator()(Channel* channel) const { munmap(channel, sizeof(Channel)); }
};

std::unique_ptr<Channel, Unmap> map_channel() {
  void* memory =
      mmap(nullptr, sizeof(Channel), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) {
    fail_system("share memory with a child");
  }
  return std::unique_ptr<Channel, Unmap>(static_cast<Channel*>(memory));
}

}  // namespace

void Channel::begin_program() {
  if (chdir(folder_) != 0) {
    fail_system("enter the scratch folder");
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  cpu_seconds_before_ = cpu_seconds_of(usage);
  began_at_ = monotonic_seconds();
  began_program_ = true;
  errno = 0;
}

void Channel::send(std::string_view message) {
  if (getpid() == sender_) {
    size_ = message.copy(message_, capacity);
  }
}

/// Watches one child: gathers its streams, enforces the limits, and leaves nothing running.
class Supervisor {
 public:
  Supervisor(const Launch& launch, const Channel& channel, pid_t child,
             std::array<Descriptor, 3> streams)
      : launch_(launch), channel_(channel), child_(child), streams_(std::move(streams)) {}

  ~Supervisor() {
    if (!child_ended_) {
      kill(-child_, SIGKILL);
    }
    end_descendants();
  }

  ProcessResult watch(const HeldSignals& stop, HeldSignals& child_signals) {
    while (result_.exceeded == Limit::None && !is_done()) {
      const double wait_seconds = std::max(0.0, last_tick_ + tick_seconds - monotonic_seconds());
      pollfd watched[] = {{streams_[0].number(), POLLIN, 0},
                          {streams_[1].number(), POLLIN, 0},
                          {streams_[2].number(), POLLIN, 0},
                          {child_signals.descriptor(), POLLIN, 0},
                          {stop.descriptor(), POLLIN, 0}};
      poll(watched, std::size(watched), static_cast<int>(wait_seconds * 1000) + 1);
      if (watched[4].revents != 0) {
        throw Interrupted{};
      }
      if (watched[3].revents != 0) {
        child_signals.consume();
        reap();
      }
      gather(watched);
      if (!child_ended_ && monotonic_seconds() >= last_tick_ + tick_seconds) {
        measure();
      }
    }
    result_.began_program = channel_.began_program_;
    result_.message.assign(channel_.message_, std::min(channel_.size_, Channel::capacity));
    return std::move(result_);
  }

 private:
  bool is_done() const {
    const auto is_open = [](const Descriptor& stream) { return stream.is_open(); };
    return child_ended_ && (std::none_of(streams_.begin(), streams_.end(), is_open) ||
                            monotonic_seconds() > ended_at_ + linger_seconds);
  }

  void gather(const pollfd* watched) {
    std::string* const texts[] = {&result_.output, &result_.errors, &result_.state};
    for (size_t index = 0; index < streams_.size(); ++index) {
      if (watched[index].revents != 0) {
        streams_[index].read_into(*texts[index]);
      }
      if (texts[index]->size() > launch_.output_bytes) {
        texts[index]->resize(launch_.output_bytes);
        result_.exceeded = Limit::Output;
      }
    }
  }

  void reap() {
    int status = 0;
    rusage usage{};
    for (pid_t ended = 0; (ended = wait4(-1, &status, WNOHANG, &usage)) > 0;) {
      if (ended == child_) {
        note_end(status, usage);
      }
    }
  }

  void note_end(int status, const rusage& usage) {
    child_ended_ = true;
    ended_at_ = monotonic_seconds();
    last_tick_ = ended_at_ + linger_seconds - tick_seconds;
    result_.signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    result_.code = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
    result_.cpu_seconds = cpu_seconds_of(usage) - channel_.cpu_seconds_before_;
    result_.seconds = std::max(result_.seconds, result_.cpu_seconds);
    result_.peak_memory_bytes = static_cast<uint64_t>(usage.ru_maxrss) << 10;
    if (result_.signal == SIGXFSZ) {
      result_.exceeded = Limit::FileSize;
    }
  }

  void measure() {
    const Usage usage = measure_descendants();
    if (channel_.began_program_ && !timing_program_) {
      timing_program_ = true;
      result_.seconds = 0;
      last_tick_ = channel_.began_at_;
      last_cpu_seconds_ = channel_.cpu_seconds_before_;
    }
    const double now = monotonic_seconds();
    const double elapsed = now - last_tick_;
    const double cpu_used = std::clamp(usage.cpu_seconds - last_cpu_seconds_, 0.0, elapsed);
    // The floor bounds a program whose short-lived children hide the time that they use.
    constexpr double least_share = 0.02;
    result_.seconds += usage.runnable ? std::max(cpu_used, elapsed * least_share) : elapsed;
    result_.cpu_seconds = usage.cpu_seconds - channel_.cpu_seconds_before_;
    last_tick_ = now;
    last_cpu_seconds_ = usage.cpu_seconds;

    if (usage.processes > most_processes) {
      result_.exceeded = Limit::Processes;
    } else if (usage.resident_bytes > launch_.memory_bytes) {
      result_.exceeded = Limit::Memory;
    } else if (result_.seconds >= (timing_program_ ? launch_.program_seconds : launch_.seconds)) {
      result_.exceeded = Limit::Time;
    }
  }

  const Launch& launch_;
  const Channel& channel_;
  const pid_t child_;
  /// Standard output, standard error and the state stream.
  std::array<Descriptor, 3> streams_;
  ProcessResult result_;
  bool child_ended_ = false;
  bool timing_program_ = false;
  double ended_at_ = 0;
  double last_tick_ = monotonic_seconds();
  double last_cpu_seconds_ = 0;
};

Sandbox::Sandbox() : stop_(stop_signals), child_ended_(child_signal) {
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  const std::string parent = scratch_parent();
  folder_ = parent + "/kit-XXXXXX";
  if (mkdtemp(folder_.data()) == nullptr) {
    fail_system("make a scratch folder in " + parent);
  }
}

Sandbox::~Sandbox() {
  remove_tree(AT_FDCWD, folder_.c_str());
}

ProcessResult Sandbox::supervise(const Launch& launch,
                                 Callback<pid_t(ChildStarter&, Channel&)> start) {
  const auto channel = map_channel();
  const Descriptor input = open_input(launch.input);
  std::array<Pipe, 3> pipes;
  const int streams[] = {input.number(), pipes[0].writer.number(), pipes[1].writer.number(),
                         pipes[2].writer.number()};
  const size_t count = launch.state_stream ? state_descriptor + 1 : state_descriptor;
  ChildStarter starter(launch, folder_, {streams, count});
  const pid_t child = start(starter, *channel);
  for (Pipe& pipe : pipes) {
    pipe.writer.close();
  }
  Supervisor supervisor(
      launch, *channel, child,
      {std::move(pipes[0].reader), std::move(pipes[1].reader), std::move(pipes[2].reader)});
  return supervisor.watch(stop_, child_ended_);
}

ProcessResult Sandbox::call(const Launch& launch, Callback<int(Channel&)> body) {
  return supervise(launch, [&](ChildStarter& starter, Channel& channel) {
    return starter.start_job([&] {
      channel.sender_ = getpid();
      channel.folder_ = folder_.c_str();
      return body(channel);
    });
  });
}

ProcessResult Sandbox::execute(const Launch& launch, std::span<const std::string> command) {
  return supervise(launch, [&](ChildStarter& starter, Channel& channel) {
    return starter.start_command(command, [&](int error) {
      channel.sender_ = getpid();
      channel.send(strerrordesc_np(error));
    });
  });
}

}  // namespace lab
