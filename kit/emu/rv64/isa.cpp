// Decoding, from the ISA table, and the conventions of Linux on RISC-V.
#include "kit/emu/rv64/isa.h"

#include <bit>
#include <utility>

#include "kit/emu/rv64/lift.h"
#include "kit/emu/rv64/state.h"
#include "kit/obj/bytes.h"

namespace kit::emu::rv64 {

namespace table = arch::rv64;
using table::Syntax;

namespace {

constexpr uint8_t thread_pointer = 4;
/// The other register that the ABI lets hold a return address.
constexpr uint8_t alternate_link = 5;
constexpr uint8_t first_argument = 10;
constexpr uint8_t syscall_number = 17;
constexpr int32_t signal_return_syscall = 139;

/// Linux's `struct sigcontext`.
struct Context {
  /// The PC stands in for x0.
  std::array<uint64_t, register_count> registers;
  uint32_t fcsr;
  /// Room for quad-precision registers.
  std::array<uint32_t, 67> unused;
};

bool is_control_access(Form form) {
  return form >= Form::Csrrw && form <= Form::Csrrci;
}

bool is_legal(const Instruction& instruction) {
  if (!is_control_access(instruction.form)) {
    return instruction.form != Form::Unimp;
  }
  const int32_t number = instruction.immediate;
  return (number >= table::csr_fflags && number <= table::csr_fcsr) ||
         (number >= table::csr_cycle && number <= table::csr_instret &&
          !writes_control_register(instruction));
}

void describe_operands(const Instruction& instruction, Decoded& decoded) {
  for (const table::Operand& operand : table::full_rows()[to_index(instruction.form)].operands) {
    const bool is_address = operand.syntax == Syntax::Base || operand.syntax == Syntax::Pointer;
    if (is_address || operand.syntax == Syntax::Integer || operand.syntax == Syntax::Float) {
      const unsigned first = operand.syntax == Syntax::Float ? first_float_register : 0;
      (operand.slot == table::Slot::Rd ? decoded.writes : decoded.reads) |=
          mask_of(first + value_in(instruction, operand.slot)) & ~mask_of(0);
    }
    decoded.accesses_memory |= is_address && instruction.form != Form::Jalr;
  }
}

void stop_at(uint64_t pc, Stop reason, Decoded& decoded) {
  decoded.flow = Flow::Stop;
  decoded.stop = reason;
  decoded.target = pc;
}

void describe_flow(const Instruction& instruction, Decoded& decoded) {
  decoded.target = decoded.pc + instruction.immediate;
  if (is_branch(instruction.form)) {
    decoded.flow = Flow::Branch;
  } else if (instruction.form == Form::Jal) {
    decoded.flow = instruction.rd == 0 ? Flow::Jump : Flow::Call;
  } else if (instruction.form == Form::Jalr) {
    const bool is_link =
        instruction.rs1 == table::return_address || instruction.rs1 == alternate_link;
    decoded.flow = instruction.rd == 0 && is_link ? Flow::Return : Flow::Indirect;
  } else if (instruction.form == Form::Ecall) {
    stop_at(decoded.end(), Stop::Syscall, decoded);
  } else if (instruction.form == Form::FenceI) {
    stop_at(decoded.end(), Stop::SyncCode, decoded);
  } else if (instruction.form == Form::Ebreak) {
    stop_at(decoded.pc, Stop::Breakpoint, decoded);
  } else if (is_control_access(instruction.form) && writes_control_register(instruction) &&
             instruction.immediate != table::csr_fflags) {
    // The rounding mode may now be one that needs care.
    stop_at(decoded.end(), Stop::Continue, decoded);
  }
}

Decoded decode(std::span<const uint8_t> bytes, uint64_t pc) {
  Decoded decoded{.pc = pc};
  const unsigned size = table::instruction_size(bytes[0]);
  if (size > bytes.size()) {
    return decoded;
  }
  decoded.size = static_cast<uint8_t>(size);
  decoded.word = size == table::full_size ? obj::load<uint32_t>(bytes.data())
                                          : obj::load<uint16_t>(bytes.data());
  if (const auto instruction = table::decode(decoded.word); instruction && is_legal(*instruction)) {
    describe_operands(*instruction, decoded);
    describe_flow(*instruction, decoded);
  } else {
    stop_at(pc, Stop::Illegal, decoded);
  }
  return decoded;
}

void lift(const Decoded& decoded, Writer& writer) {
  if (decoded.stop == Stop::Illegal) {
    return;
  }
  const Instruction instruction = *table::decode(decoded.word);
  if (instruction.form < Form::FenceTso) {
    lift_integer(instruction, decoded.pc, decoded.end(), writer);
  } else if (instruction.form < Form::LrW) {
    lift_system(instruction, writer);
  } else if (instruction.form < Form::FloadS) {
    lift_atomic(instruction, writer);
  } else {
    lift_float(instruction, writer);
  }
}

void reset(Cpu& cpu) {
  new (cpu.other_state.data()) State;
}

using TwoInstructions = std::array<uint8_t, 2 * table::full_size>;

TwoInstructions encode_pair(const Instruction& first, const Instruction& second) {
  return std::bit_cast<TwoInstructions>(std::array{*table::encode(first), *table::encode(second)});
}

std::span<const uint8_t> thunk_code() {
  static const TwoInstructions code =
      encode_pair({.form = Form::Ecall}, {.form = Form::Jalr, .rs1 = table::return_address});
  return code;
}

/// Unwinders know a signal frame by exactly these instructions.
std::span<const uint8_t> signal_return_code() {
  static const TwoInstructions code =
      encode_pair({.form = Form::Addi, .rd = syscall_number, .immediate = signal_return_syscall},
                  {.form = Form::Ecall});
  return code;
}

void save_context(const Cpu& cpu, std::span<uint8_t> bytes) {
  Context context{cpu.registers, state_of(cpu).fcsr, {}};
  context.registers[0] = cpu.pc;
  obj::store(bytes.data(), context);
}

void restore_context(Cpu& cpu, std::span<const uint8_t> bytes) {
  const auto context = obj::load<Context>(bytes.data());
  cpu.registers = context.registers;
  cpu.pc = std::exchange(cpu.registers[0], 0) & ~uint64_t{1};
  set_fcsr(cpu, context.fcsr);
  state_of(cpu).reserved_address = State::no_reservation;
}

constexpr uint64_t extension_bits(std::string_view letters) {
  uint64_t bits = 0;
  for (const char letter : letters) {
    bits |= uint64_t{1} << (letter - 'a');
  }
  return bits;
}

}  // namespace

constinit const Isa isa{
    .architecture = abi::Architecture::Rv64,
    .name = "riscv64",
    .usual_sysroot = "/usr/riscv64-linux-gnu",
    .decode = decode,
    .lift = lift,
    .reset = reset,
    .constant_registers = mask_of(0),
    .stack_pointer = table::stack_pointer,
    .thread_pointer = thread_pointer,
    .return_address = table::return_address,
    .first_argument = first_argument,
    .syscall_number = syscall_number,
    .syscall_size = table::full_size,
    .tls_bias = 0x800,
    .capabilities = extension_bits("imafdc"),
    .thunk_code = thunk_code,
    .signal_return_code = signal_return_code,
    .context_size = sizeof(Context),
    .save_context = save_context,
    .restore_context = restore_context,
};

}  // namespace kit::emu::rv64
