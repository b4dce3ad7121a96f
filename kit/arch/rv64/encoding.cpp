// From registers, constants and addresses to instructions in the emitter.
#include <bit>

#include "kit/arch/rv64/target.h"

namespace kit::arch::rv64 {

using obj::RelocationKind;

namespace {
/// A constant that takes more instructions than this is loaded from memory.
constexpr size_t longest_constant_sequence = 3;
}  // namespace

void Target::emit(const Instruction& instruction) {
  if (const std::optional<uint16_t> compressed = compress(instruction)) {
    emitter_.append(*compressed);
  } else {
    emitter_.append(full_word(instruction));
  }
}

void Target::emit(Form form, Register rd, Register rs1, Register rs2, uint8_t mode) {
  emit(
      {.form = form, .rd = field_of(rd), .rs1 = field_of(rs1), .rs2 = field_of(rs2), .mode = mode});
}

void Target::emit_immediate(Form form, Register rd, Register rs1, int64_t immediate) {
  emit({.form = form,
        .rd = field_of(rd),
        .rs1 = field_of(rs1),
        .immediate = static_cast<int32_t>(immediate)});
}

void Target::emit_relocated(const Instruction& instruction, RelocationKind kind,
                            obj::SymbolId symbol, int64_t addend) {
  emitter_.relocate(kind, symbol, addend);
  emitter_.append(full_word(instruction));
}

void Target::emit_relative(const Instruction& second, RelocationKind kind, obj::SymbolId symbol,
                           int64_t addend) {
  const obj::SymbolId anchor = emitter_.symbol_here();
  emit_relocated({.form = Form::Auipc, .rd = second.rs1}, kind, symbol, addend);
  emit_relocated(second,
                 is_store(second.form) ? RelocationKind::Rv64RelativeStoreLow12
                                       : RelocationKind::Rv64RelativeLow12,
                 anchor);
}

void Target::use_label(LabelUse use, Label target) {
  emitter_.branch(std::bit_cast<uint32_t>(use), target);
}

void Target::emit_access(Instruction access, const Address& address) {
  if (address.base_kind == AddressBase::Symbol) {
    access.rs1 = field_of(far_scratch);
    emit_relative(access, RelocationKind::Rv64RelativeHigh20, address.symbol, address.displacement);
    return;
  }
  auto [base, offset] = locate(address);
  if (high_part(offset) != 0) {
    load_constant(far_scratch, high_part(offset));
    emit(Form::Add, far_scratch, far_scratch, base);
    base = far_scratch;
  }
  access.rs1 = field_of(base);
  access.immediate = low_part(offset);
  emit(access);
}

void Target::load_constant(Register result, int64_t value) {
  const Sequence sequence = constant_sequence(field_of(result), value);
  if (sequence.instructions().size() > longest_constant_sequence) {
    emit_access({.form = Form::Ld, .rd = field_of(result)},
                emitter_.objects().constant(static_cast<uint64_t>(value), sizeof value));
    return;
  }
  for (const Instruction& instruction : sequence.instructions()) {
    emit(instruction);
  }
}

void Target::add_constant(Register result, Register source, int64_t value) {
  if (value == 0) {
    copy_register(result, source);
  } else if (fits_signed(value, immediate_bits)) {
    emit_immediate(Form::Addi, result, source, value);
  } else {
    load_constant(far_scratch, value);
    emit(Form::Add, result, source, far_scratch);
  }
}

void Target::copy_register(Register result, Register source) {
  if (result != source) {
    emit_immediate(Form::Addi, result, source, 0);
  }
}

}  // namespace kit::arch::rv64
