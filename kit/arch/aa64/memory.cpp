// Loads, stores and blocks of bytes.
#include "kit/arch/aa64/target.h"
#include "kit/cg/legalize.h"
#include "kit/codegen/chunks.h"

namespace kit::arch::aa64 {

using ir::Type;
using obj::RelocationKind;

namespace {

constexpr uint32_t pair = 2 * word_size;
constexpr unsigned scaled_offset_bits = 12;
constexpr unsigned unscaled_offset_bits = 9;

// By the logarithm of the access's size.
constexpr Form stores[] = {Form::Strb, Form::Strh, Form::Str, Form::Str};
constexpr Form unsigned_loads[] = {Form::Ldrb, Form::Ldrh, Form::Ldr, Form::Ldr};
constexpr Form signed_loads[] = {Form::Ldrsb, Form::Ldrsh, Form::Ldrsw, Form::Ldr};
constexpr RelocationKind low_bits_relocations[] = {
    RelocationKind::Aa64Access8Low12, RelocationKind::Aa64Access16Low12,
    RelocationKind::Aa64Access32Low12, RelocationKind::Aa64Access64Low12,
    RelocationKind::Aa64Access128Low12};

}  // namespace

bool offset_is_legal(int64_t offset, unsigned size) {
  return fits_signed(offset, unscaled_offset_bits) ||
         (offset % size == 0 && fits_unsigned(offset / size, scaled_offset_bits));
}

/// `:lo12:` in an access is scaled, so the linker refuses an address that is not aligned.
bool Target::is_known_aligned(const Address& symbol, unsigned size) const {
  const obj::Object& object = emitter_.objects().object();
  const obj::Symbol& definition = object.symbols[symbol.symbol];
  return size == 1 ||
         (definition.section != obj::SectionId::None && definition.binding != obj::Binding::Weak &&
          object.sections[definition.section].alignment >= size &&
          (definition.value | symbol.displacement) % size == 0);
}

void Target::access(Form form, Sizes sizes, unsigned size, Register reg, const Address& address) {
  Address place = resolve(address);
  if (place.symbol != obj::SymbolId::None && is_known_aligned(place, size)) {
    emitter_.relocate(RelocationKind::Aa64Page21, place.symbol, place.displacement);
    emit(Form::Adrp, {}, address_scratch, 0);
    emitter_.relocate(low_bits_relocations[std::countr_zero(size)], place.symbol,
                      place.displacement);
    place = Address::at(address_scratch);
  } else if (place.symbol != obj::SymbolId::None) {
    move_symbol_address(address_scratch, place);
    place = Address::at(address_scratch);
  } else if (place.has_index()) {
    emit(addressed(form, Addressing::Indexed), sizes, reg, place.base, place.index,
         lsl(place.scale_log2));
    return;
  } else if (!offset_is_legal(place.displacement, size)) {
    const auto low = static_cast<int32_t>(place.displacement & low_bits_mask(scaled_offset_bits));
    const int32_t kept = offset_is_legal(low, size) ? low : 0;
    add_constant(address_scratch, place.base, int64_t{place.displacement} - kept);
    place = Address::at(address_scratch, kept);
  }
  if (!try_emit(form, sizes, reg, place.base, place.displacement)) {
    emit(addressed(form, Addressing::Unscaled), sizes, reg, place.base, place.displacement);
  }
}

void Target::load(Register result, Type type, const Source& memory, bool is_signed) {
  const unsigned size = size_of(memory.type);
  if (is_float(result)) {
    access(Form::LdrFloat, size, size, result, memory.address);
  } else if (is_signed && size < register_size(type)) {
    access(signed_loads[std::countr_zero(size)], register_size(type), size, result, memory.address);
  } else {
    access(unsigned_loads[std::countr_zero(size)], register_size(memory.type), size, result,
           memory.address);
  }
}

void Target::store(const Address& address, const Source& source) {
  const unsigned size = size_of(source.type);
  Register reg = source.reg;
  if (source.is_immediate() && source.immediate == 0) {
    reg = zero_register;
  } else if (!source.is_register()) {
    reg = size == pair ? float_scratch : value_scratch;
    move(reg, source);
  }
  if (is_float(reg)) {
    access(Form::StrFloat, size, size, reg, address);
  } else {
    access(stores[std::countr_zero(size)], register_size(source.type), size, reg, address);
  }
}

Address Target::within_reach(const Address& address, uint32_t size, Register spare) {
  const Address place = resolve(address);
  bool is_near = true;
  codegen::for_each_chunk(size, pair, [&](Type type, uint32_t offset) {
    is_near = is_near && offset_is_legal(int64_t{place.displacement} + offset, size_of(type));
  });
  if (is_near) {
    return place;
  }
  add_constant(spare, place.base, place.displacement);
  return Address::at(spare);
}

void Target::copy_bytes(const Address& to, const Address& from, uint32_t size) {
  Address destination = Address::at(shuffle);
  Address source = Address::at(value_scratch);
  if (size > cg::largest_inline_block) {
    const Label again = emitter_.new_label();
    move_address(destination.base, to, word_size);
    move_address(source.base, from, word_size);
    move_integer(address_scratch, size / pair, word_size);
    emitter_.place(again);
    emit(Form::LdrFloatPost, pair, float_scratch, source.base, pair);
    emit(Form::StrFloatPost, pair, float_scratch, destination.base, pair);
    emit(Form::SubImm, word_size, address_scratch, address_scratch, 1);
    emit({Form::Cbnz, static_cast<uint8_t>(number_of(address_scratch)), word_size}, again);
    size %= pair;
  } else {
    destination = within_reach(to, size, destination.base);
    source = within_reach(from, size, source.base);
  }
  codegen::for_each_chunk(size, pair, [&](Type type, uint32_t offset) {
    const Register through = type == Type::F128 ? float_scratch : address_scratch;
    load(through, type, Source::at(source + offset, type), false);
    store(destination + offset, Source::in(through, type));
  });
}

void Target::set_bytes(const Address& to, uint8_t byte, uint32_t size) {
  const Address destination = within_reach(to, size, shuffle);
  if (size >= pair || byte != 0) {
    emit(Form::MoviBytes, pair, float_scratch, byte);
  }
  codegen::for_each_chunk(size, pair, [&](Type type, uint32_t offset) {
    store(destination + offset,
          Source::in(byte == 0 && type != Type::F128 ? zero_register : float_scratch, type));
  });
}

void Target::prefetch(Register pointer) {
  constexpr int64_t keep_in_first_level = 0;
  emit(Form::Prfm, {}, keep_in_first_level, pointer, 0);
}

}  // namespace kit::arch::aa64
