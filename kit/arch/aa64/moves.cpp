// Getting registers, constants and addresses into a register.
#include "kit/arch/aa64/target.h"
#include "kit/support/diagnostic.h"

namespace kit::arch::aa64 {

using codegen::SourceKind;
using ir::Type;
using obj::RelocationKind;

namespace {

constexpr unsigned addend_width = 12;
/// Windows keeps the thread's own block here, and in that the table of its thread-locals' blocks.
constexpr Register platform_register{18};
constexpr int32_t thread_blocks_offset = 0x58;

/// How many of a value's 16-bit groups differ from `filler`.
unsigned count_groups(uint64_t value, unsigned size, uint64_t filler) {
  unsigned count = 0;
  for (unsigned shift = 0; shift < size * 8; shift += group_width) {
    count += (value >> shift & UINT16_MAX) != filler ? 1 : 0;
  }
  return count;
}

}  // namespace

bool Target::try_emit_values(Form form, Sizes sizes, const Values& values) {
  const std::optional<uint32_t> word = encode(form, sizes, values);
  if (word) {
    emitter_.append(*word);
  }
  return word.has_value();
}

void Target::emit_values(Form form, Sizes sizes, const Values& values) {
  if (!try_emit_values(form, sizes, values)) {
    fail_internal(std::string("an operand is out of range for ").append(info(form).mnemonic));
  }
}

void Target::move(Register result, const Source& source) {
  switch (source.kind) {
    case SourceKind::Register:
      move_register(result, source.reg, source.type);
      break;
    case SourceKind::Immediate:
      if (is_float(result)) {
        move_float(result, source);
      } else {
        move_integer(result, source.immediate, register_size(source.type));
      }
      break;
    case SourceKind::Memory:
      load(result, source.type, source, false);
      break;
    case SourceKind::Label:
      emit({Form::Adr, static_cast<uint8_t>(number_of(result))}, source.label());
      break;
    default:
      move_address(result, source.address, register_size(source.type));
  }
}

void Target::move_register(Register result, Register source, Type type) {
  if (result == source) {
    return;
  }
  Form form = is_float(source) ? Form::FmovToInteger : Form::Mov;
  if (is_float(result) && is_float(source)) {
    form = type == Type::F128 ? Form::MovVector : Form::Fmov;
  } else if (is_float(result)) {
    form = Form::FmovFromInteger;
  }
  emit(form, register_size(type), result, source);
}

void Target::move_integer(Register result, uint64_t value, unsigned size) {
  value &= low_bits_mask(size * 8);
  if (try_emit(Form::MovWide, size, result, value) ||
      try_emit(Form::MovInverted, size, result, value) ||
      try_emit(Form::MovBitmask, size, result, value)) {
    return;
  }
  const bool starts_with_ones =
      count_groups(value, size, UINT16_MAX) < count_groups(value, size, 0);
  const uint64_t filler = starts_with_ones ? UINT16_MAX : 0;
  Form form = starts_with_ones ? Form::Movn : Form::Movz;
  for (unsigned shift = 0; shift < size * 8; shift += group_width) {
    const uint64_t group = value >> shift & UINT16_MAX;
    if (group != filler) {
      emit(form, size, result, form == Form::Movk ? group : group ^ filler, lsl(shift));
      form = Form::Movk;
    }
  }
}

void Target::move_float(Register result, const Source& source) {
  const unsigned size = register_size(source.type);
  const uint64_t bits = source.immediate & low_bits_mask(size * 8);
  const double value = size == sizeof(float) ? std::bit_cast<float>(static_cast<uint32_t>(bits))
                                             : std::bit_cast<double>(bits);
  if (bits == 0) {
    emit(Form::MoviScalar, {}, result, 0);
  } else if (try_emit(Form::FmovImm, size, result, std::bit_cast<int64_t>(value))) {
    return;
  } else if (count_groups(bits, size, 0) <= 2) {
    move_integer(address_scratch, bits, size);
    move_register(result, address_scratch, source.type);
  } else {
    move(result, Source::at(emitter_.objects().constant(bits, size), source.type));
  }
}

void Target::add_constant(Register result, Register source, int64_t value, unsigned size) {
  const bool is_negative = value < 0;
  const uint64_t magnitude = is_negative ? -static_cast<uint64_t>(value) : value;
  if (!fits_unsigned(magnitude, 2 * addend_width)) {
    move_integer(address_scratch, magnitude, size);
    emit(is_negative ? Form::SubExtended : Form::AddExtended, size, result, source,
         address_scratch);
    return;
  }
  const Form form = is_negative ? Form::SubImm : Form::AddImm;
  const uint64_t low = magnitude & low_bits_mask(addend_width);
  if (magnitude != low) {
    emit(form, size, result, source, magnitude - low);
    source = result;
  }
  // Writing a w register also clears the upper half, so that is never idle.
  if (low != 0 || result != source || (magnitude == 0 && size == 4)) {
    emit(form, size, result, source, low);
  }
}

void Target::move_address(Register result, const Address& address, unsigned size) {
  if (address.symbol != obj::SymbolId::None) {
    move_symbol_address(result, address);
    return;
  }
  const Address place = resolve(address);
  if (!place.has_index()) {
    add_constant(result, place.base, place.displacement, size);
    return;
  }
  emit(place.base == sp ? Form::AddExtended : Form::Add, size, result, place.base, place.index,
       lsl(place.scale_log2));
  if (place.displacement != 0) {
    add_constant(result, result, place.displacement, size);
  }
}

void Target::move_symbol_address(Register result, const Address& address) {
  const bool is_far = address.base_kind == AddressBase::FarSymbol;
  const int32_t folded = backend_.address_is_legal(address, Type::I8) ? address.displacement : 0;
  emitter_.relocate(is_far ? RelocationKind::Aa64GotPage21 : RelocationKind::Aa64Page21,
                    address.symbol, folded);
  emit(Form::Adrp, {}, result, 0);
  emitter_.relocate(is_far ? RelocationKind::Aa64GotLow12 : RelocationKind::Aa64AddLow12,
                    address.symbol, folded);
  emit(is_far ? Form::Ldr : Form::AddImm, 8, result, result, 0);
  add_constant(result, result, address.displacement - folded);
}

void Target::thread_local_address(Register result, obj::SymbolId symbol, int32_t addend,
                                  codegen::TlsModel model) {
  const auto relocated = [&](RelocationKind kind, Form form, auto... operands) {
    emitter_.relocate(kind, symbol, 0);
    emit(form, 8, operands...);
  };
  // Linkers rewrite the last two sequences, and expect these very registers in a descriptor call.
  constexpr Register descriptor = codegen::integer_register(0);
  constexpr Register resolver = codegen::integer_register(1);
  if (model == codegen::TlsModel::LocalExec) {
    emit(Form::Mrs, {}, result, thread_pointer_register);
    relocated(RelocationKind::Aa64ThreadOffsetHigh12, Form::AddImm, result, result, 0,
              lsl(addend_width));
    relocated(RelocationKind::Aa64ThreadOffsetLow12, Form::AddImm, result, result, 0);
  } else if (model == codegen::TlsModel::InitialExec) {
    relocated(RelocationKind::Aa64GotThreadOffsetPage21, Form::Adrp, result, 0);
    relocated(RelocationKind::Aa64GotThreadOffsetLow12, Form::Ldr, result, result, 0);
    emit(Form::Mrs, {}, address_scratch, thread_pointer_register);
    emit(Form::Add, 8, result, result, address_scratch);
  } else if (model == codegen::TlsModel::Thunk) {
    relocated(RelocationKind::Aa64ThreadVariablePage21, Form::Adrp, descriptor, 0);
    relocated(RelocationKind::Aa64ThreadVariableLow12, Form::Ldr, descriptor, descriptor, 0);
    emit(Form::Ldr, 8, resolver, descriptor, 0);
    emit(Form::Blr, {}, resolver);
    move_register(result, descriptor, Type::I64);
  } else if (model == codegen::TlsModel::Indexed) {
    const obj::SymbolId index = emitter_.objects().runtime_symbol("_tls_index");
    move(value_scratch, Source::at({.base_kind = AddressBase::Symbol, .symbol = index}, Type::I32));
    move(result, Source::at(Address::at(platform_register, thread_blocks_offset), Type::I64));
    move(result, Source::at({.base = result, .index = value_scratch, .scale_log2 = 3}, Type::I64));
    relocated(RelocationKind::Aa64SectionHigh12, Form::AddImm, result, result, 0,
              lsl(addend_width));
    relocated(RelocationKind::Aa64SectionAddLow12, Form::AddImm, result, result, 0);
  } else {
    relocated(RelocationKind::Aa64TlsDescriptorPage21, Form::Adrp, descriptor, 0);
    relocated(RelocationKind::Aa64TlsDescriptorLoadLow12, Form::Ldr, resolver, descriptor, 0);
    relocated(RelocationKind::Aa64TlsDescriptorAddLow12, Form::AddImm, descriptor, descriptor, 0);
    relocated(RelocationKind::Aa64TlsDescriptorCall, Form::Blr, resolver);
    emit(Form::Mrs, {}, address_scratch, thread_pointer_register);
    emit(Form::Add, 8, result, descriptor, address_scratch);
  }
  add_constant(result, result, addend);
}

}  // namespace kit::arch::aa64
