// The table of system calls, and the handlers of those that are more than passed on to the host.
#pragma once

#include <cerrno>

#include "kit/emu/linux/kernel.h"

namespace kit::emu::linux {

/// How an argument reaches the host. A null pointer stays null.
struct Parameter {
  enum class Kind : uint8_t {
    /// There is no such parameter.
    None,
    Number,
    /// A guest address that the handler deals with.
    Address,
    /// A string, and one that names a file to be looked for in the sysroot first.
    Text,
    Path,
    /// Memory that the host's kernel reads, or may write.
    In,
    Out,
  };
  static constexpr uint8_t fixed = UINT8_MAX;

  Kind kind = Kind::None;
  /// Which argument counts the elements, each of `size` bytes.
  uint8_t count_index = fixed;
  uint16_t size = 0;
};

/// One system call under way.
struct Call {
  /// Makes the host's call with `host`.
  int64_t forward();
  /// Makes `host[index]` point at guest memory. False if that is out of range.
  bool lend(size_t index, uint64_t size, bool is_written);
  /// Makes `host[index]` point at the handler's own memory.
  void point(size_t index, const void* pointer) {
    host[index] = reinterpret_cast<uint64_t>(pointer);
  }
  int integer(size_t index) const { return static_cast<int>(guest[index]); }
  /// Stores a result through an argument, and gives `result` or else `-EFAULT`.
  template <typename Value>
  int64_t give(size_t index, const Value& value, int64_t result = 0) {
    return space.write(guest[index], value) ? result : -EFAULT;
  }

  Kernel& kernel;
  Thread& thread;
  AddressSpace& space;
  uint64_t host_number;
  std::array<uint64_t, 6> guest;
  /// With each `Parameter` applied.
  std::array<uint64_t, 6> host{};
  /// The strings as the guest wrote them, and what became of the one `Path`.
  std::array<std::string, 6> texts{};
  std::string found_path{};
};

struct CallRow {
  uint16_t number;
  std::string_view name;
  uint16_t host_number;
  std::array<Parameter, 6> parameters;
  /// Null to forward the call as it is.
  int64_t (*handler)(Call& call) = nullptr;
};

/// Null for a call that the guest does not have.
const CallRow* find_call(uint64_t wanted);

// files.cpp
int64_t open_file(Call& call);
int64_t read_link(Call& call);
int64_t stat_path(Call& call);
int64_t stat_extended(Call& call);
int64_t stat_descriptor(Call& call);
int64_t control_descriptor(Call& call);
int64_t control_device(Call& call);

// transfers.cpp
int64_t read_vectors(Call& call);
int64_t write_vectors(Call& call);
int64_t send_message(Call& call);
int64_t receive_message(Call& call);
int64_t access_socket_option(Call& call);
int64_t poll_descriptors(Call& call);
int64_t select_descriptors(Call& call);
int64_t control_epoll(Call& call);
int64_t wait_on_epoll(Call& call);

// memory.cpp
int64_t move_break(Call& call);
int64_t map_memory(Call& call);
int64_t unmap_memory(Call& call);
int64_t protect_memory(Call& call);
int64_t remap_memory(Call& call);
int64_t advise_on_memory(Call& call);
/// For a call whose first two arguments are a range that must be mapped.
int64_t forward_range(Call& call);
int64_t flush_instruction_cache(Call& call);

// processes.cpp
int64_t clone_task(Call& call);
int64_t execute_program(Call& call);
int64_t exit_thread(Call& call);
int64_t exit_process(Call& call);
int64_t set_id_address(Call& call);
int64_t use_futex(Call& call);
int64_t name_system(Call& call);
int64_t read_clock(Call& call);
int64_t control_process(Call& call);
int64_t access_limit(Call& call);

// signal_calls.cpp
int64_t access_signal_action(Call& call);
int64_t access_signal_mask(Call& call);
int64_t access_signal_stack(Call& call);
int64_t list_pending_signals(Call& call);
int64_t suspend(Call& call);
int64_t return_from_signal(Call& call);
int64_t kill_process(Call& call);
int64_t kill_thread(Call& call);
/// Forwards a call that waits under the guest's signal set at `address`, unless that is null.
/// `host_pointer` is where the call's arguments point at that set.
int64_t wait_under_mask(Call& call, uint64_t address, uint64_t size, uint64_t& host_pointer);

}  // namespace kit::emu::linux
