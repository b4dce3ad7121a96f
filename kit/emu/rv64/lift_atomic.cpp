// Atomics. Each is sequentially consistent, whatever ordering it asks for.
#include "kit/emu/rv64/lift.h"
#include "kit/emu/rv64/state.h"

namespace kit::emu::rv64 {

namespace {

constexpr size_t address_field = state_offset + offsetof(State, reserved_address);
constexpr size_t value_field = state_offset + offsetof(State, reserved_value);
constexpr ir::MemoryOrder order = ir::MemoryOrder::Sequential;

/// From `AmoswapW` on; then, from `AmominW` on, when the value in memory stays.
constexpr ir::AtomicOp updates[] = {ir::AtomicOp::Exchange, ir::AtomicOp::Add, ir::AtomicOp::Xor,
                                    ir::AtomicOp::And, ir::AtomicOp::Or};
constexpr ir::Condition keeps_memory[] = {ir::Condition::LtS, ir::Condition::GtS,
                                          ir::Condition::LtU, ir::Condition::GtU};

class AtomicLifter : Lifter {
 public:
  AtomicLifter(const Instruction& instruction, Writer& writer)
      : Lifter(instruction, writer),
        type_(instruction.form >= Form::LrD ? Type::I64 : Type::I32),
        row_(to_index(instruction.form) - to_index(type_ == Type::I64 ? Form::LrD : Form::LrW)) {}

  void lift() {
    const Form form = form_after(Form::LrW, row_);
    const Operand base = writer_.get(instruction_.rs1);
    if (form == Form::LrW) {
      const Operand value = keep(load(aligned_address(base)));
      writer_.store_field(address_field, base);
      writer_.store_field(value_field, value);
      return set_result(value);
    }
    const Operand source = keep(get(instruction_.rs2, type_));
    if (form == Form::ScW) {
      store_conditionally(base, source);
    } else if (form < Form::AmominW) {
      const ir::AtomicOp update = updates[to_index(form) - to_index(Form::AmoswapW)];
      set_result(
          builder_.produce({.op = Op::AtomicRmw, .variant = as_variant(update), .order = order},
                           type_, {aligned_address(base), source}));
    } else {
      choose(keeps_memory[to_index(form) - to_index(Form::AmominW)], aligned_address(base), source);
    }
  }

 private:
  Operand aligned_address(Operand base) {
    writer_.fault_if(Condition::Ne, with_constant(Op::And, base, ir::bit_width(type_) / 8 - 1),
                     word(0), Stop::Misaligned, base);
    return writer_.address(instruction_.rs1, 0).kept();
  }

  Operand load(Operand address) {
    return builder_.produce({.op = Op::AtomicLoad, .order = order}, type_, {address});
  }

  /// Gives the prior value.
  Operand exchange(Operand address, Operand expected, Operand desired) {
    const Operand prior = writer_.variable(type_);
    builder_.emit({.op = Op::AtomicCas, .order = order, .failure_order = order},
                  {prior, Operand(), address, expected, desired});
    return prior;
  }

  void store_conditionally(Operand base, Operand source) {
    const Operand has_failed = keep(word(1));
    const ir::LabelId done = builder_.new_label();
    builder_.branch(Condition::Ne, writer_.load_field(Type::I64, address_field), base, done);
    const Operand expected = keep(writer_.load_field(type_, value_field));
    const Operand prior = exchange(aligned_address(base), expected, source);
    builder_.assign(has_failed, zero_extend(builder_.compare(Condition::Ne, prior, expected)));
    builder_.place(done);
    writer_.forget_check(instruction_.rs1);
    writer_.store_field(address_field, word(static_cast<int64_t>(State::no_reservation)));
    set_result(has_failed);
  }

  void choose(Condition condition, Operand address, Operand source) {
    const ir::LabelId again = builder_.new_label();
    builder_.place(again);
    const Operand seen = keep(load(address));
    const Operand chosen = builder_.select(builder_.compare(condition, seen, source), seen, source);
    builder_.branch(Condition::Ne, exchange(address, seen, chosen), seen, again);
    set_result(seen);
  }

  Type type_;
  int row_;
};

}  // namespace

void lift_atomic(const Instruction& instruction, Writer& writer) {
  AtomicLifter(instruction, writer).lift();
}

}  // namespace kit::emu::rv64
