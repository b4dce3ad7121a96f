// Moving values between registers, memory and the instruction stream.
#include <algorithm>
#include <bit>

#include "kit/arch/rv64/backend.h"
#include "kit/arch/rv64/target.h"
#include "kit/cg/legalize.h"
#include "kit/codegen/chunks.h"

namespace kit::arch::rv64 {

using codegen::SourceKind;
using ir::Type;
using obj::RelocationKind;

namespace {

/// A float that takes more integer instructions than this is loaded from memory.
constexpr size_t longest_float_sequence = 2;

/// The member of a run of forms for 1, 2, 4 and 8 bytes.
Form sized(Form for_bytes, Type type) {
  return form_after(for_bytes, std::countr_zero(ir::bit_width(type) / 8));
}

}  // namespace

void Target::move(Register result, const Source& source) {
  switch (source.kind) {
    case SourceKind::Register:
      move_register(result, source);
      break;
    case SourceKind::Immediate:
      move_immediate(result, source);
      break;
    case SourceKind::Memory:
      load(result, source.type, source, false);
      break;
    case SourceKind::Label:
      use_label({Form::Addi, field_of(result)}, source.label());
      break;
    default:
      move_address(result, source.address);
  }
}

void Target::move_register(Register result, const Source& source) {
  if (is_float(result) != is_float(source.reg)) {
    emit(float_form(is_float(result) ? Form::FmvSX : Form::FmvXS, source.type), result, source.reg);
  } else if (!is_float(result)) {
    copy_register(result, source.reg);
  } else if (result != source.reg) {
    emit(Form::FsgnjD, result, source.reg, source.reg);
  }
}

void Target::move_immediate(Register result, const Source& source) {
  const bool is_wide = is_doubleword(source.type);
  const int64_t bits = is_wide ? source.immediate : static_cast<int32_t>(source.immediate);
  if (!is_float(result)) {
    load_constant(result, bits);
  } else if (bits == 0) {
    move_register(result, Source::in(zero, source.type));
  } else if (constant_sequence(0, bits).instructions().size() <= longest_float_sequence) {
    load_constant(far_scratch, bits);
    move_register(result, Source::in(far_scratch, source.type));
  } else {
    move(result, Source::at(emitter_.objects().constant(static_cast<uint64_t>(bits), word_size),
                            source.type));
  }
}

void Target::move_address(Register result, const Address& address) {
  if (address.symbol != obj::SymbolId::None) {
    const bool is_far = address.base_kind == AddressBase::FarSymbol;
    const int32_t addend = backend.address_is_legal(address, Type::I8) ? address.displacement : 0;
    emit_relative(
        {.form = is_far ? Form::Ld : Form::Addi, .rd = field_of(result), .rs1 = field_of(result)},
        is_far ? RelocationKind::Rv64GotHigh20 : RelocationKind::Rv64RelativeHigh20, address.symbol,
        addend);
    add_constant(result, result, address.displacement - addend);
    return;
  }
  auto [base, offset] = locate(address);
  if (address.has_index()) {
    Register scaled = address.index;
    if (address.scale_log2 != 0) {
      scaled = far_scratch;
      emit_immediate(Form::Slli, scaled, address.index, address.scale_log2);
    }
    emit(Form::Add, result, base, scaled);
    base = result;
  }
  add_constant(result, base, offset);
}

void Target::load(Register result, Type type, const Source& memory, bool is_signed) {
  const bool fills_type =
      ir::bit_width(memory.type) >= std::max(ir::bit_width(type), ir::bit_width(Type::I32));
  const Form form = is_float(result)
                        ? float_form(Form::FloadS, memory.type)
                        : sized(is_signed || fills_type ? Form::Lb : Form::Lbu, memory.type);
  emit_access({.form = form, .rd = field_of(result)}, memory.address);
}

void Target::store(const Address& address, const Source& source) {
  Register value = source.reg;
  if (source.is_immediate() && source.immediate == 0) {
    value = zero;
  } else if (!source.is_register()) {
    value = scratch;
    move(value, source);
  }
  const Form form =
      is_float(value) ? float_form(Form::FstoreS, source.type) : sized(Form::Sb, source.type);
  emit_access({.form = form, .rs2 = field_of(value)}, address);
}

Address Target::within_reach(const Address& address, uint32_t size, Register spare) {
  const int64_t offset = locate(address).offset;
  if (fits_signed(offset, immediate_bits) && fits_signed(offset + size, immediate_bits)) {
    return address;
  }
  move_address(spare, address);
  return Address::at(spare);
}

void Target::copy_bytes(const Address& to, const Address& from, uint32_t size) {
  // Once both addresses are near, nothing else needs the register for far ones.
  const auto copy_chunks = [&](const Address& near_to, const Address& near_from, uint32_t count) {
    codegen::for_each_chunk(count, word_size, [&](Type type, uint32_t offset) {
      move(far_scratch, Source::at(near_from + offset, type));
      store(near_to + offset, Source::in(far_scratch, type));
    });
  };
  if (size <= cg::largest_inline_block) {
    const Address near_to = within_reach(to, size, shuffle);
    copy_chunks(near_to, within_reach(from, size, scratch), size);
    return;
  }
  const Register through = backend.registers.floats.shuffle;
  const Label again = emitter_.new_label();
  move_address(shuffle, to);
  move_address(scratch, from);
  add_constant(far_scratch, scratch, size - size % word_size);
  emitter_.place(again);
  move(through, Source::at(Address::at(scratch), Type::F64));
  store(Address::at(shuffle), Source::in(through, Type::F64));
  add_constant(scratch, scratch, word_size);
  add_constant(shuffle, shuffle, word_size);
  branch_if({Form::Bne, scratch, far_scratch}, again);
  copy_chunks(Address::at(shuffle), Address::at(scratch), size % word_size);
}

void Target::set_bytes(const Address& to, uint8_t byte, uint32_t size) {
  const Address near_to = within_reach(to, size, shuffle);
  const Register pattern = byte == 0 ? zero : scratch;
  if (byte != 0) {
    load_constant(pattern, static_cast<int64_t>(byte * (UINT64_MAX / UINT8_MAX)));
  }
  codegen::for_each_chunk(size, word_size, [&](Type type, uint32_t offset) {
    store(near_to + offset, Source::in(pattern, type));
  });
}

void Target::thread_local_address(Register result, obj::SymbolId symbol, int32_t addend,
                                  codegen::TlsModel model) {
  const uint8_t rd = field_of(result);
  Register address = result;
  switch (model) {
    case codegen::TlsModel::LocalExec:
      emit_relocated({.form = Form::Lui, .rd = rd}, RelocationKind::Rv64ThreadOffsetHigh20, symbol);
      emit(Form::Add, result, result, tp);
      emit_relocated({.form = Form::Addi, .rd = rd, .rs1 = rd},
                     RelocationKind::Rv64ThreadOffsetLow12, symbol);
      break;
    case codegen::TlsModel::InitialExec:
      emit_relative({.form = Form::Ld, .rd = rd, .rs1 = rd},
                    RelocationKind::Rv64GotThreadOffsetHigh20, symbol);
      emit(Form::Add, result, result, tp);
      break;
    default:
      address = a0;
      emit_relative({.form = Form::Addi, .rd = field_of(a0), .rs1 = field_of(a0)},
                    RelocationKind::Rv64TlsGeneralDynamicHigh20, symbol);
      transfer(Source::address_of({.base_kind = AddressBase::FarSymbol,
                                   .symbol = emitter_.objects().runtime_symbol("__tls_get_addr")}),
               ra);
  }
  add_constant(result, address, addend);
}

/// `prefetch.r` is spelled as an `ori` that does nothing on a CPU without it.
void Target::prefetch(Register pointer) {
  constexpr int64_t for_reading = 1;
  emit_immediate(Form::Ori, zero, pointer, for_reading);
}

}  // namespace kit::arch::rv64
