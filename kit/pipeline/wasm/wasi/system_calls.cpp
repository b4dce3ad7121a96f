// Arguments, the environment, clocks, waiting, randomness and the program's end.
#include <poll.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/random.h>
#include <unistd.h>

#include <algorithm>
#include <ctime>

#include "kit/pipeline/wasm/wasi/calls.h"

namespace kit::pipeline::wasm::wasi {

namespace {

using Strings = std::vector<std::string>;

void store_sizes(Process& process, const Strings& strings, Address count, Address total) {
  uint32_t size = 0;
  for (const std::string& text : strings) {
    size += text.size() + 1;
  }
  process.store<uint32_t>(count, strings.size());
  process.store(total, size);
}

void store_strings(Process& process, const Strings& strings, uint64_t pointers, uint64_t buffer) {
  for (const std::string& text : strings) {
    std::memcpy(process.bytes(buffer, text.size() + 1).data(), text.c_str(), text.size() + 1);
    process.store<Address>(pointers, buffer);
    pointers += sizeof(Address);
    buffer += text.size() + 1;
  }
}

void args_sizes_get(Process& process, Address count, Address total) {
  store_sizes(process, process.surroundings.arguments, count, total);
}

void args_get(Process& process, Address pointers, Address buffer) {
  store_strings(process, process.surroundings.arguments, pointers, buffer);
}

void environ_sizes_get(Process& process, Address count, Address total) {
  store_sizes(process, process.surroundings.environment, count, total);
}

void environ_get(Process& process, Address pointers, Address buffer) {
  store_strings(process, process.surroundings.environment, pointers, buffer);
}

constexpr clockid_t clocks[] = {CLOCK_REALTIME, CLOCK_MONOTONIC, CLOCK_PROCESS_CPUTIME_ID,
                                CLOCK_THREAD_CPUTIME_ID};
constexpr uint32_t monotonic_clock = 1;

uint64_t ask_clock(int (*question)(clockid_t, timespec*), uint32_t clock) {
  require(clock < std::size(clocks), EINVAL);
  timespec time{};
  checked(question(clocks[clock], &time));
  return to_nanoseconds(time);
}

void clock_res_get(Process& process, uint32_t clock, Address result) {
  process.store(result, ask_clock(clock_getres, clock));
}

void clock_time_get(Process& process, uint32_t clock, uint64_t /*precision*/, Address result) {
  process.store(result, ask_clock(clock_gettime, clock));
}

enum class EventKind : uint8_t { Clock, Readable, Writable };

struct Subscription {
  uint64_t user_data;
  EventKind kind;
  /// A clock or a descriptor.
  alignas(8) uint32_t subject;
  uint64_t timeout;
  uint64_t precision;
  uint16_t is_absolute;
};
static_assert(sizeof(Subscription) == 48);

struct Event {
  uint64_t user_data;
  uint16_t error;
  EventKind kind;
  /// Named, so that the program is not given the host's bytes.
  std::array<uint8_t, 5> padding;
  uint64_t available_bytes;
  uint64_t is_hung_up;
};
static_assert(sizeof(Event) == 32);

struct Wait {
  Event event;
  /// In nanoseconds from the start of the call.
  uint64_t delay = UINT64_MAX;
  /// An index into the files that are polled.
  std::optional<size_t> file;
};

Wait prepare_wait(Process& process, const Subscription& wanted, std::vector<pollfd>& files) {
  Wait wait{.event = {.user_data = wanted.user_data, .kind = wanted.kind}};
  try {
    if (wanted.kind == EventKind::Clock) {
      require(wanted.subject <= monotonic_clock, EINVAL);
      const uint64_t now =
          (wanted.is_absolute & 1) != 0 ? ask_clock(clock_gettime, wanted.subject) : 0;
      wait.delay = wanted.timeout - std::min(wanted.timeout, now);
    } else {
      require(wanted.kind <= EventKind::Writable, EINVAL);
      const short events = wanted.kind == EventKind::Readable ? POLLIN : POLLOUT;
      files.push_back({process.file(wanted.subject), events});
      wait.file = files.size() - 1;
    }
  } catch (const Error& error) {
    wait.event.error = guest_error(error.number);
    wait.delay = 0;
  }
  return wait;
}

void describe_readiness(const pollfd& file, Event& event) {
  int available = 0;
  if (event.kind == EventKind::Readable && ioctl(file.fd, FIONREAD, &available) == 0) {
    event.available_bytes = available;
  }
  event.is_hung_up = (file.revents & POLLHUP) != 0 ? 1 : 0;
  event.error = guest_error((file.revents & (POLLERR | POLLNVAL)) != 0 ? EIO : 0);
}

void poll_oneoff(Process& process, Address subscriptions, Address events, uint32_t count,
                 Address result) {
  require(count != 0, EINVAL);
  const uint64_t began = ask_clock(clock_gettime, monotonic_clock);
  std::vector<Wait> waits;
  std::vector<pollfd> files;
  for (uint64_t index = 0; index < count; ++index) {
    const auto wanted = process.load<Subscription>(subscriptions + index * sizeof(Subscription));
    waits.push_back(prepare_wait(process, wanted, files));
  }
  const timespec timeout = to_timespec(std::ranges::min(waits, {}, &Wait::delay).delay);
  checked(TEMP_FAILURE_RETRY(ppoll(files.data(), files.size(), &timeout, nullptr)));
  const uint64_t elapsed = ask_clock(clock_gettime, monotonic_clock) - began;
  uint32_t reported = 0;
  for (Wait& wait : waits) {
    const bool is_ready = wait.file && files[*wait.file].revents != 0;
    if (is_ready) {
      describe_readiness(files[*wait.file], wait.event);
    }
    if (is_ready || wait.delay <= elapsed) {
      process.store(events + reported++ * sizeof(Event), wait.event);
    }
  }
  process.store(result, reported);
}

void random_get(Process& process, Address buffer, uint32_t size) {
  for (std::span<uint8_t> rest = process.bytes(buffer, size); !rest.empty();) {
    rest = rest.subspan(checked(TEMP_FAILURE_RETRY(getrandom(rest.data(), rest.size(), 0))));
  }
}

void sched_yield(Process& /*process*/) {
  ::sched_yield();
}

void proc_exit(Process& process, uint32_t status) {
  process.exit_status = status;
}

/// WASI has no signal handlers, and has withdrawn this call.
void proc_raise(Process& /*process*/, uint32_t /*signal*/) {
  throw Error{ENOSYS};
}

constexpr Call system_rows[] = {
    KIT_WASI_CALL(args_get),       KIT_WASI_CALL(args_sizes_get), KIT_WASI_CALL(clock_res_get),
    KIT_WASI_CALL(clock_time_get), KIT_WASI_CALL(environ_get),    KIT_WASI_CALL(environ_sizes_get),
    KIT_WASI_CALL(poll_oneoff),    KIT_WASI_CALL(proc_exit),      KIT_WASI_CALL(proc_raise),
    KIT_WASI_CALL(random_get),     KIT_WASI_CALL(sched_yield),
};

}  // namespace

std::span<const Call> system_calls() {
  return system_rows;
}

}  // namespace kit::pipeline::wasm::wasi
