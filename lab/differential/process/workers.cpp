#include "lab/differential/process/workers.h"

#include <poll.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "kit/support/diagnostic.h"

namespace lab {
namespace {

// The last byte that a worker sends says what came before it.
constexpr char reply_mark = '+';
constexpr char error_mark = '-';

[[noreturn]] void work(pid_t parent, const Descriptor& pipe, Callback<std::string()> job) {
  // In a group of its own, it survives a signal to the command's group for long enough to clean up.
  setpgid(0, 0);
  // Whoever started kit may have had these ignored, and a worker depends on both.
  signal(SIGTERM, SIG_DFL);
  signal(SIGCHLD, SIG_DFL);
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  if (getppid() != parent) {
    _exit(1);
  }
  std::string message;
  try {
    message = job() + reply_mark;
  } catch (const std::exception& error) {
    message = std::string(error.what()) + error_mark;
  } catch (const Interrupted&) {
    _exit(1);
  }
  write_all(pipe.number(), message);
  _exit(0);
}

int reap(pid_t process) {
  int status = 0;
  while (waitpid(process, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

}  // namespace

unsigned core_count() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

Workers::Workers() : stop_(stop_signals) {}

Workers::~Workers() {
  for (Worker& worker : running_) {
    kill(worker.process, SIGTERM);
  }
  for (Worker& worker : running_) {
    // Later workers hold copies of this end, so a worker that is writing must be drained.
    while (worker.pipe.is_open()) {
      worker.pipe.read_into(worker.received);
    }
    reap(worker.process);
  }
}

void Workers::start(size_t tag, Callback<std::string()> job) {
  Pipe pipe;
  const pid_t parent = getpid();
  const pid_t process = fork();
  if (process < 0) {
    fail_system("start a process");
  }
  if (process == 0) {
    pipe.reader.close();
    work(parent, pipe.writer, job);
  }
  running_.push_back({tag, process, std::move(pipe.reader), {}});
}

Workers::Finished Workers::wait() {
  std::vector<pollfd> watched;
  watched.reserve(running_.size() + 1);
  for (const Worker& worker : running_) {
    watched.push_back({worker.pipe.number(), POLLIN, 0});
  }
  watched.push_back({stop_.descriptor(), POLLIN, 0});
  while (true) {
    if (poll(watched.data(), watched.size(), -1) < 0 && errno != EINTR) {
      fail_system("wait for a process");
    }
    if (watched.back().revents != 0) {
      throw Interrupted{};
    }
    for (size_t index = 0; index < running_.size(); ++index) {
      Worker& worker = running_[index];
      if (watched[index].revents != 0) {
        worker.pipe.read_into(worker.received);
      }
      if (!worker.pipe.is_open()) {
        return collect(index);
      }
    }
  }
}

Workers::Finished Workers::collect(size_t index) {
  Worker worker = std::move(running_[index]);
  running_.erase(running_.begin() + static_cast<ptrdiff_t>(index));
  const int status = reap(worker.process);
  if (WIFSIGNALED(status)) {
    return {worker.tag, {}, std::string("a worker died: ") + strsignal(WTERMSIG(status))};
  }
  if (status != 0 || worker.received.empty()) {
    return {worker.tag, {}, "a worker stopped early"};
  }
  const char mark = worker.received.back();
  worker.received.pop_back();
  if (mark == reply_mark) {
    return {worker.tag, std::move(worker.received), {}};
  }
  return {worker.tag, {}, std::move(worker.received)};
}

std::string run_in_worker(Callback<std::string()> job) {
  Workers workers;
  workers.start(0, job);
  Workers::Finished finished = workers.wait();
  if (!finished.reply) {
    kit::fail(finished.error);
  }
  return std::move(*finished.reply);
}

}  // namespace lab
