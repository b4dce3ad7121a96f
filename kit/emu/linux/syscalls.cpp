// From the guest's registers to a row of the table, and back; and the trace of that.
#include <fmt/core.h>

#include <climits>
#include <cstring>

#include "kit/emu/linux/calls.h"

namespace kit::emu::linux {

namespace {

using Kind = Parameter::Kind;

/// Results from here to -1 are errors.
constexpr int64_t lowest_error = -4095;

/// Gives 0 or an error.
int64_t apply(const Parameter& parameter, size_t index, Call& call) {
  call.host[index] = parameter.kind == Kind::None ? 0 : call.guest[index];
  if (parameter.kind < Kind::Text || call.guest[index] == 0) {
    return 0;
  }
  if (parameter.kind >= Kind::In) {
    // No call moves more than 2 GiB, and some take their counts as 32 bits.
    const uint64_t count = parameter.count_index == Parameter::fixed
                               ? 1
                               : std::min<uint64_t>(call.guest[parameter.count_index], UINT_MAX);
    return call.lend(index, count * parameter.size, parameter.kind == Kind::Out) ? 0 : -EFAULT;
  }
  std::string& text = call.texts[index];
  if (!call.space.read_string(call.guest[index], text, PATH_MAX)) {
    return -EFAULT;
  }
  if (parameter.kind == Kind::Path) {
    call.found_path = call.kernel.find_file(text);
  }
  call.point(index, (parameter.kind == Kind::Path ? call.found_path : text).c_str());
  return 0;
}

std::string quoted(std::string_view text) {
  std::string result = "\"";
  for (const char character : text) {
    const auto byte = static_cast<uint8_t>(character);
    if (byte < ' ' || character == '\x7f') {
      result += fmt::format("\\x{:02x}", byte);
    } else {
      result += character == '"' || character == '\\' ? std::string{'\\', character}
                                                      : std::string{character};
    }
  }
  return result + '"';
}

std::string describe_number(int64_t value) {
  return fits_signed(value, 32) ? fmt::format("{}", value)
                                : fmt::format("{:#x}", static_cast<uint64_t>(value));
}

std::string describe_request(const Guest::Syscall& request, AddressSpace& space) {
  const CallRow* row = find_call(request.number);
  if (row == nullptr) {
    return fmt::format("syscall_{}(...)", request.number);
  }
  std::string line = std::string(row->name) + "(";
  for (size_t index = 0; index < request.arguments.size(); ++index) {
    const Kind kind = row->parameters[index].kind;
    const uint64_t value = request.arguments[index];
    if (kind == Kind::None) {
      break;
    }
    line += index == 0 ? "" : ", ";
    std::string text;
    if ((kind == Kind::Text || kind == Kind::Path) && space.read_string(value, text, PATH_MAX)) {
      line += quoted(text);
    } else if (kind == Kind::Number) {
      line += describe_number(static_cast<int64_t>(value));
    } else {
      line += value == 0 ? "NULL" : fmt::format("{:#x}", value);
    }
  }
  return line + ")";
}

std::string describe_result(uint64_t number, int64_t result) {
  const bool is_error = result < 0 && result >= lowest_error;
  const char* name = is_error ? strerrorname_np(static_cast<int>(-result)) : nullptr;
  if (name != nullptr) {
    return fmt::format("-1 {}", name);
  }
  const CallRow* row = find_call(number);
  const bool is_address =
      row != nullptr &&
      (row->handler == move_break || row->handler == map_memory || row->handler == remap_memory);
  return is_address ? fmt::format("{:#x}", result) : describe_number(result);
}

}  // namespace

int64_t Call::forward() {
  const int64_t result = host::syscall(thread.cpu, host_number, host);
  task_of(thread).restarts = result == host::must_restart;
  return result == host::must_restart ? -EINTR : result;
}

bool Call::lend(size_t index, uint64_t size, bool is_written) {
  const std::optional<uint64_t> lent =
      guest[index] == 0 ? 0 : space.lend(guest[index], size, is_written);
  host[index] = lent.value_or(0);
  return lent || size == 0;
}

int64_t Kernel::default_syscall(Thread& thread, const Guest::Syscall& request) {
  const CallRow* row = find_call(request.number);
  if (row == nullptr) {
    return -ENOSYS;
  }
  Call call{*this, thread, process.space, row->host_number, request.arguments};
  for (size_t index = 0; index < call.guest.size(); ++index) {
    if (const int64_t error = apply(row->parameters[index], index, call); error != 0) {
      return error;
    }
  }
  return row->handler != nullptr ? row->handler(call) : call.forward();
}

void Kernel::handle_syscall(Thread& thread) {
  Guest::Syscall request{thread.cpu.registers[process.isa.syscall_number]};
  for (unsigned index = 0; index < request.arguments.size(); ++index) {
    request.arguments[index] = thread.argument(index);
  }
  const bool traces = process.options.trace_syscalls;
  const std::string described = traces ? describe_request(request, process.space) : std::string();
  Task& task = task_of(thread);
  task.restarts = false;
  const int64_t result = process.bindings.syscall(thread, request);
  if (task.restarts && result == -EINTR) {
    thread.cpu.pc -= process.isa.syscall_size;
    return;
  }
  thread.argument(0) = result;
  if (traces) {
    const bool returns = !thread.exit_status && !process.is_ending();
    process.bindings.trace(fmt::format("{} {} = {}", thread.host_id.load(), described,
                                       returns ? describe_result(request.number, result) : "?"));
  }
}

}  // namespace kit::emu::linux
