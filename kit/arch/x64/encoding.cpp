// From the drivers' operands to the ISA's, and into the emitter.
#include "kit/arch/x64/target.h"

namespace kit::arch::x64 {

using obj::RelocationKind;

namespace {
constexpr int32_t frame_pointer_depth = 16;
constexpr unsigned relocated_field_size = 4;
}  // namespace

Target::Operand Target::memory(const Address& address) const {
  Operand result;
  RegMem& rm = result.rm;
  rm = {.is_memory = true, .scale_log2 = address.scale_log2, .displacement = address.displacement};
  if (address.has_index()) {
    rm.index = static_cast<uint8_t>(address.index);
  }
  switch (address.base_kind) {
    case AddressBase::Register:
      rm.base = address.base == Register::None ? RegMem::none : static_cast<uint8_t>(address.base);
      break;
    case AddressBase::Outgoing:
      rm.base = static_cast<uint8_t>(rsp);
      break;
    case AddressBase::Frame:
    case AddressBase::Incoming:
      rm.base = static_cast<uint8_t>(frame_->uses_frame_pointer ? rbp : rsp);
      rm.displacement +=
          frame_->uses_frame_pointer ? frame_pointer_depth : depth_of_stack_pointer();
      rm.displacement -= address.base_kind == AddressBase::Frame ? depth_of_slots_ : 0;
      break;
    default:
      result = relative(address.symbol, RelocationKind::Relative32);
      rm.displacement = address.displacement;
  }
  return result;
}

Target::Operand Target::relative(obj::SymbolId symbol, RelocationKind relocation) {
  Operand result;
  result.rm = {.is_memory = true, .base = RegMem::instruction_pointer};
  result.relocation = relocation;
  result.symbol = symbol;
  return result;
}

Target::Operand Target::operand(const Source& source) {
  if (source.is_register()) {
    return source.reg;
  }
  if (source.is_immediate()) {
    return memory(
        emitter_.objects().constant(static_cast<uint64_t>(source.immediate), size_of(source.type)));
  }
  return memory(source.address);
}

void Target::emit(Form form, unsigned size, Register reg, const Operand& rm, int64_t immediate,
                  ConditionCode condition) {
  Instruction instruction{
      form,     static_cast<uint8_t>(size), static_cast<uint8_t>(number_of(reg)), condition, rm.rm,
      immediate};
  const bool is_relocated = rm.relocation != RelocationKind::None;
  if (is_relocated) {
    instruction.rm.displacement = 0;
    instruction.rm.wide_displacement = true;
  }
  uint8_t* const output = emitter_.reserve(longest_instruction + sizeof(int64_t));
  const Encoding encoding = encode(instruction, output);
  if (is_relocated) {
    // rip is the end of the instruction, but a relocation counts from its own field.
    const int to_end = rm.rm.base == RegMem::instruction_pointer
                           ? encoding.size - encoding.displacement_offset
                           : 0;
    emitter_.relocate(rm.relocation, rm.symbol, int64_t{rm.rm.displacement} - to_end,
                      encoding.displacement_offset);
  }
  emitter_.commit(output + encoding.size);
}

void Target::emit_with_immediate(ArithmeticForms forms, unsigned size, const Operand& rm,
                                 int64_t immediate) {
  emit(size > 1 && fits_signed(immediate, 8) ? forms.small_immediate : forms.immediate, size, rm,
       immediate);
}

void Target::emit_to_symbol(Form form, obj::SymbolId symbol) {
  emitter_.relocate(RelocationKind::X64Call32, symbol, -int64_t{relocated_field_size}, 1);
  emit(form);
}

}  // namespace kit::arch::x64
