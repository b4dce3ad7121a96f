#include "lab/differential/process/descriptor.h"

#include <fcntl.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <ctime>

#include "kit/support/diagnostic.h"

namespace lab {

void fail_system(std::string_view action) {
  const char* reason = std::strerror(errno);
  kit::fail("cannot " + std::string(action) + ": " + reason);
}

Descriptor& Descriptor::operator=(Descriptor&& other) noexcept {
  if (this != &other) {
    close();
    number_ = other.number_;
    other.number_ = -1;
  }
  return *this;
}

void Descriptor::close() {
  if (is_open()) {
    ::close(number_);
    number_ = -1;
  }
}

void Descriptor::read_into(std::string& bytes) {
  constexpr size_t pipe_capacity = 64 << 10;
  char buffer[pipe_capacity];
  const ssize_t count = read(number_, buffer, sizeof buffer);
  if (count > 0) {
    bytes.append(buffer, count);
  } else if (count == 0 || errno != EINTR) {
    close();
  }
}

Pipe::Pipe() {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0) {
    fail_system("make a pipe");
  }
  reader = Descriptor(ends[0]);
  writer = Descriptor(ends[1]);
}

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(descriptor, bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(count);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

HeldSignals::HeldSignals(std::span<const int> signals) {
  sigset_t held;
  sigemptyset(&held);
  for (const int signal : signals) {
    struct sigaction action = {};
    sigaction(signal, nullptr, &action);
    if (action.sa_handler != SIG_IGN) {
      sigaddset(&held, signal);
    }
  }
  descriptor_ = Descriptor(signalfd(-1, &held, SFD_CLOEXEC | SFD_NONBLOCK));
  if (!descriptor_.is_open()) {
    fail_system("watch for signals");
  }
  sigprocmask(SIG_BLOCK, &held, &previous_);
}

HeldSignals::~HeldSignals() {
  sigprocmask(SIG_SETMASK, &previous_, nullptr);
}

void HeldSignals::consume() {
  signalfd_siginfo information;
  [[maybe_unused]] const ssize_t count = read(descriptor(), &information, sizeof information);
}

double monotonic_seconds() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) / 1e9;
}

}  // namespace lab
