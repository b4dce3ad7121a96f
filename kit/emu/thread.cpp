// The dispatcher.
#include <unistd.h>

#include <string>
#include <utility>

#include "kit/emu/faults.h"
#include "kit/emu/process.h"
#include "kit/interp/stack.h"
#include "kit/support/diagnostic.h"

namespace kit::emu {

namespace {

/// A translation calls no other, so this holds one frame.
constexpr size_t interpreter_stack_size = size_t{1} << 20;

void check_register(unsigned number) {
  if (number >= register_count) {
    fail("the guest has no register " + std::to_string(number));
  }
}

/// Lends the calling host thread to a guest thread.
class Tenancy {
 public:
  explicit Tenancy(Thread& thread) : thread_(thread) {
    set_current_thread(&thread);
    thread.host_id = gettid();
    thread.process.system->enter(thread);
  }
  Tenancy(const Tenancy&) = delete;
  Tenancy& operator=(const Tenancy&) = delete;
  ~Tenancy() {
    thread_.process.system->leave(thread_);
    thread_.host_id = 0;
    set_current_thread(outer_);
  }

 private:
  Thread& thread_;
  Thread* outer_ = current_thread();
  host::PlainFloats floats_;
};

}  // namespace

Thread::Thread(Process& owner) : process(owner), cpu{.preserving_call = host::preserving_call()} {
  process.isa.reset(cpu);
  if (process.options.mode == Mode::Interpreter) {
    stack_ = std::make_unique<interp::Stack>(interpreter_stack_size);
  }
}

Thread::~Thread() = default;

bool Thread::read(uint64_t address, std::span<uint8_t> bytes) {
  return process.space.read(address, bytes.data(), bytes.size());
}

bool Thread::write(uint64_t address, std::span<const uint8_t> bytes) {
  return process.space.write(address, bytes.data(), bytes.size());
}

uint64_t Thread::get_register(unsigned number) const {
  check_register(number);
  return cpu.registers[number];
}

void Thread::set_register(unsigned number, uint64_t value) {
  check_register(number);
  if ((process.isa.constant_registers & mask_of(number)) == 0) {
    cpu.registers[number] = value;
  }
}

int64_t Thread::default_syscall(const Syscall& request) {
  return process.system->default_syscall(*this, request);
}

void Thread::exit(int code) {
  process.end({Status::Exited, code});
}

uint64_t& Thread::argument(unsigned index) {
  return cpu.registers[process.isa.first_argument + index];
}

const void* Thread::find_translation(uint64_t address, bool is_single) {
  return process.cache.find(generation_, address, is_single);
}

void Thread::run(std::optional<uint64_t> blocks) {
  const Tenancy tenancy(*this);
  const pid_t id = host_id;
  dispatch(blocks);
  if (host_id != id) {
    // This is a child, in which nobody will ask for more steps.
    dispatch(std::nullopt);
  }
  if (exit_status || process.is_ending()) {
    process.retire(*this);
  }
}

void Thread::dispatch(std::optional<uint64_t> blocks) {
  while (!exit_status && blocks != 0U) {
    if (cpu.take_attention()) {
      process.system->attend(*this);
    }
    if (process.is_ending()) {
      return;
    }
    if (const void* code = find_translation(cpu.pc, blocks.has_value() || cpu.needs_care)) {
      handle(execute(code));
    } else {
      // The page after may be the one at fault.
      const int permissions = process.space.permissions_at(cpu.pc);
      const bool starts_well = permissions > 0 && (permissions & executable) != 0;
      cpu.fault_address = starts_well ? align_up(cpu.pc, page_size) : cpu.pc;
      handle(Stop::BadFetch);
    }
    if (blocks) {
      --*blocks;
    }
  }
}

Stop Thread::execute(const void* code) {
  is_executing_.store(true, std::memory_order_relaxed);
  const Stop stop = stack_ != nullptr ? interpret(code)
                                      : host::enter(reinterpret_cast<std::byte*>(&cpu) + cpu_bias,
                                                    cpu.pc, code, &stack_mark_);
  is_executing_.store(false, std::memory_order_relaxed);
  if (fault_place_ != nullptr) {
    const std::lock_guard lock(process.space.mutex());
    cpu.pc = generation_->engine->pc_at(std::exchange(fault_place_, nullptr)).value_or(cpu.pc);
  }
  return stop;
}

Stop Thread::interpret(const void* code) {
  const uint64_t arguments[] = {reinterpret_cast<uint64_t>(&cpu) + cpu_bias, cpu.pc};
  stack_->seed(*static_cast<const interp::Function*>(code), arguments);
  const interp::Outcome outcome = stack_->resume();
  if (outcome.status == interp::Status::Blocked) {
    return fault_;
  }
  if (outcome.status != interp::Status::Done) {
    fail_internal("the interpreter cannot run a translation: " + outcome.reason);
  }
  return static_cast<Stop>(outcome.value);
}

void Thread::handle(Stop stop) {
  switch (stop) {
    case Stop::Continue:
      return;
    case Stop::Hot:
      return process.cache.promote(cpu.pc);
    case Stop::SyncCode:
      // Any other change has been seen as it was made.
      return process.space.forget_shared_code();
    case Stop::Syscall:
      if (const auto* service = process.find_service(cpu.pc - process.isa.syscall_size)) {
        return (*service)(*this);
      }
      return process.system->handle_syscall(*this);
    default:
      return process.system->handle_fault(*this, stop);
  }
}

bool Thread::is_in_code(const host::Context& context) const {
  return is_executing_ && generation_->engine->contains(context.place());
}

void Thread::leave_at_fault(Stop fault, uint64_t address, const host::Context& context) {
  cpu.fault_address = address;
  fault_ = fault;
  fault_place_ = context.place();
  if (stack_ != nullptr) {
    interp::Stack::abandon_running();
  } else {
    context.leave_code(stack_mark_, fault);
  }
}

}  // namespace kit::emu
