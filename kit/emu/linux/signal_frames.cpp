// Starting the guest's signal handlers, and coming back from them.
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "kit/emu/linux/kernel.h"
#include "kit/obj/bytes.h"

namespace kit::emu::linux {

namespace {

/// A frame is this, and then the ISA's context. From `flags` on, it is a `ucontext_t`.
struct alignas(16) FrameHeader {
  siginfo_t information;
  uint64_t flags;
  uint64_t link;
  SignalStack stack;
  SignalSet blocked;
  /// Room for 1,024 signals.
  std::array<uint64_t, 16> unused;
};

struct Fault {
  int signal;
  int code;
  std::string_view description;
};

Fault classify(Stop stop, bool is_mapped) {
  const int access_code = is_mapped ? SEGV_ACCERR : SEGV_MAPERR;
  switch (stop) {
    case Stop::Breakpoint:
      return {SIGTRAP, TRAP_BRKPT, "breakpoint"};
    case Stop::Illegal:
      return {SIGILL, ILL_ILLOPC, "illegal instruction"};
    case Stop::Misaligned:
      return {SIGBUS, BUS_ADRALN, "misaligned atomic access to"};
    case Stop::BadPage:
      return {SIGBUS, BUS_ADRERR, "access past the end of a mapped file, to"};
    case Stop::BadFetch:
      return {SIGSEGV, access_code, "no executable code at"};
    default:
      return {SIGSEGV, access_code, is_mapped ? "forbidden access to" : "access to unmapped"};
  }
}

std::string describe_place(AddressSpace& space, uint64_t pc) {
  const std::vector<Mapping> mappings = space.mappings();
  const auto holder = std::ranges::find_if(
      mappings, [&](const Mapping& mapping) { return mapping.start <= pc && pc < mapping.end; });
  if (holder == mappings.end() || holder->name.empty()) {
    return fmt::format("pc {:#x}", pc);
  }
  const uint64_t start = std::ranges::find(mappings, holder->name, &Mapping::name)->start;
  return fmt::format("pc {:#x} ({}+{:#x})", pc, holder->name, pc - start);
}

}  // namespace

bool Signals::start_handler(Thread& thread, const siginfo_t& information,
                            const SignalAction& action) {
  const Isa& isa = process_.isa;
  AddressSpace& space = process_.space;
  Task& task = task_of(thread);
  Cpu& cpu = thread.cpu;
  std::vector<uint8_t> frame(sizeof(FrameHeader) + isa.context_size);
  obj::store(frame.data(), FrameHeader{.information = information,
                                       .stack = task.signal_stack,
                                       .blocked = task.blocked_before_wait.value_or(task.blocked)});
  isa.save_context(cpu, std::span(frame).subspan(sizeof(FrameHeader)));
  uint64_t top = cpu.registers[isa.stack_pointer];
  const SignalStack& other = task.signal_stack;
  if ((action.flags & SA_ONSTACK) != 0 && other.size != 0 && !other.contains(top)) {
    top = other.start + other.size;
  }
  const uint64_t address = (top - frame.size()) & -alignof(FrameHeader);
  if (!space.write(address, frame.data(), frame.size())) {
    return false;
  }
  cpu.pc = action.handler & ~uint64_t{1};
  cpu.registers[isa.stack_pointer] = address;
  cpu.registers[isa.return_address] = return_code_;
  thread.argument(0) = information.si_signo;
  thread.argument(1) = address;
  thread.argument(2) = address + offsetof(FrameHeader, flags);
  task.blocked_before_wait.reset();
  const SignalSet own = (action.flags & SA_NODEFER) != 0 ? 0 : set_of(information.si_signo);
  block(thread, task.blocked | action.mask | own);
  if ((action.flags & SA_RESETHAND) != 0) {
    set_action(information.si_signo, {});
  }
  return true;
}

void Signals::deliver_pending(Thread& thread) {
  Task& task = task_of(thread);
  if (task.pending == 0 && !task.blocked_before_wait) {
    return;
  }
  while (const SignalSet due = task.pending & ~task.blocked) {
    const int signal = std::countr_zero(due) + 1;
    const siginfo_t information = task.pending_details[signal - 1];
    task.pending &= ~set_of(signal);
    if (const SignalAction chosen = action(signal); !chosen.has_handler()) {
      if (is_fatal(thread, signal)) {
        return process_.end({Status::Signalled, signal});
      }
    } else if (!start_handler(thread, information, chosen)) {
      return process_.end({Status::Signalled, SIGSEGV,
                           fmt::format("no room on the stack to handle signal {}, at {}", signal,
                                       describe_place(process_.space, thread.cpu.pc))});
    }
  }
  block(thread, std::exchange(task.blocked_before_wait, std::nullopt).value_or(task.blocked));
}

void Signals::raise_fault(Thread& thread, Stop stop) {
  const bool has_address = stop >= Stop::Misaligned;
  const uint64_t address = has_address ? thread.cpu.fault_address : thread.cpu.pc;
  const Fault fault = classify(stop, process_.space.permissions_at(address) >= 0);
  siginfo_t information{};
  information.si_signo = fault.signal;
  information.si_code = fault.code;
  information.si_addr = reinterpret_cast<void*>(address);
  const SignalAction chosen = action(fault.signal);
  const bool is_handled =
      chosen.has_handler() && (task_of(thread).blocked & set_of(fault.signal)) == 0;
  if (is_handled && start_handler(thread, information, chosen)) {
    return;
  }
  const std::string what = has_address ? fmt::format("{} address {:#x}", fault.description, address)
                                       : std::string(fault.description);
  process_.end({Status::Signalled, is_handled ? SIGSEGV : fault.signal,
                what + ", at " + describe_place(process_.space, thread.cpu.pc)});
}

void Signals::return_from_handler(Thread& thread) {
  const Isa& isa = process_.isa;
  std::vector<uint8_t> frame(sizeof(FrameHeader) + isa.context_size);
  thread.cpu.fault_address = thread.cpu.registers[isa.stack_pointer];
  if (!process_.space.read(thread.cpu.fault_address, frame.data(), frame.size())) {
    return raise_fault(thread, Stop::BadAccess);
  }
  isa.restore_context(thread.cpu, std::span(frame).subspan(sizeof(FrameHeader)));
  block(thread, obj::load<FrameHeader>(frame.data()).blocked);
}

}  // namespace kit::emu::linux
