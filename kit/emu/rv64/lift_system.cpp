// Fences and control registers. Calls and breakpoints only stop, which the decoder has said.
#include <chrono>

#include "kit/emu/rv64/lift.h"
#include "kit/emu/rv64/state.h"

namespace kit::emu::rv64 {

namespace table = arch::rv64;

namespace {

/// Every counter counts nanoseconds.
void read_counter(Cpu& cpu) {
  cpu.operands[0] =
      std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void write_fcsr(Cpu& cpu) {
  set_fcsr(cpu, static_cast<uint32_t>(cpu.operands[0]));
}

class SystemLifter : Lifter {
 public:
  SystemLifter(const Instruction& instruction, Writer& writer) : Lifter(instruction, writer) {}

  void lift() {
    if (instruction_.form <= Form::Fence) {
      fence();
    } else if (instruction_.form >= Form::Csrrw && instruction_.immediate >= table::csr_cycle) {
      set_result(writer_.call_helper(read_counter, {}, Type::I64));
    } else if (instruction_.form >= Form::Csrrw) {
      access_fcsr();
    }
  }

 private:
  void fence() {
    const bool holds_loads_back = (instruction_.rs2 & table::fence_writes) != 0 &&
                                  (instruction_.rs3 & table::fence_reads) != 0;
    builder_.emit(
        {.op = Op::Fence,
         .order = holds_loads_back ? ir::MemoryOrder::Sequential : ir::MemoryOrder::AcquireRelease},
        {});
  }

  Operand updated(Operand old_value) {
    const bool is_immediate = instruction_.form >= Form::Csrrwi;
    const Operand source = is_immediate ? word(instruction_.rs1) : get(instruction_.rs1);
    if (instruction_.form == Form::Csrrw || instruction_.form == Form::Csrrwi) {
      return source;
    }
    if (instruction_.form == Form::Csrrs || instruction_.form == Form::Csrrsi) {
      return builder_.binary(Op::Or, old_value, source);
    }
    return builder_.binary(Op::And, old_value, with_constant(Op::Xor, source, -1));
  }

  /// `fflags` and `frm` are fields of `fcsr`.
  void access_fcsr() {
    const bool is_rounding = instruction_.immediate == table::csr_frm;
    const unsigned shift = is_rounding ? rounding_shift : 0;
    const uint32_t other_bits = instruction_.immediate == table::csr_fflags ? flag_bits : fcsr_bits;
    const int64_t bits = is_rounding ? rounding_bits : other_bits;
    const Operand whole =
        keep(zero_extend(writer_.load_field(Type::I32, state_offset + offsetof(State, fcsr))));
    const Operand old_value =
        keep(with_constant(Op::And, with_constant(Op::ShrU, whole, shift), bits));
    if (writes_control_register(instruction_)) {
      const Operand changes = keep(
          with_constant(Op::And, builder_.binary(Op::Xor, updated(old_value), old_value), bits));
      const ir::LabelId done = builder_.new_label();
      builder_.branch(Condition::Eq, changes, word(0), done);
      writer_.mark_cold();
      writer_.call_helper(
          write_fcsr,
          std::array{builder_.binary(Op::Xor, whole, with_constant(Op::Shl, changes, shift))},
          Type::Void);
      builder_.place(done);
    }
    set_result(old_value);
  }
};

}  // namespace

void lift_system(const Instruction& instruction, Writer& writer) {
  SystemLifter(instruction, writer).lift();
}

}  // namespace kit::emu::rv64
