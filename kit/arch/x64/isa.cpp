#include "kit/arch/x64/isa.h"

#include <algorithm>
#include <cstring>

#include "kit/support/bits.h"
#include "kit/support/id.h"

namespace kit::arch::x64 {

namespace {

constexpr auto forms = [] {
  using enum Sizing;
  using enum OperandForm;
  return std::to_array<FormInfo>({
#define KIT_ROW(name, mnemonic, sizing, prefix, opcode, digit, ...) \
  {mnemonic, sizing, prefix, opcode, digit, {__VA_ARGS__}},
      KIT_X64_FORMS(KIT_ROW)
#undef KIT_ROW
  });
}();

/// A form's operands, sorted by the field that holds each.
struct Fields {
  OperandForm reg = OperandForm::None;
  OperandForm rm = OperandForm::None;
  OperandForm in_opcode = OperandForm::None;
  OperandForm trailing = OperandForm::None;
};

constexpr auto form_fields = [] {
  std::array<Fields, forms.size()> table{};
  for (size_t row = 0; row < forms.size(); ++row) {
    for (const OperandForm operand : forms[row].operands) {
      if (operand >= OperandForm::Byte) {
        table[row].trailing = operand;
      } else if (operand == OperandForm::OpcodeReg || operand == OperandForm::Condition) {
        table[row].in_opcode = operand;
      } else if (operand >= OperandForm::RegMem && operand <= OperandForm::ImpliedOne) {
        table[row].rm = operand;
      } else if (operand == OperandForm::Reg || operand == OperandForm::Xmm) {
        table[row].reg = operand;
      }
    }
  }
  return table;
}();

constexpr uint8_t rex = 0x40;
constexpr uint8_t rex_w = 8;
constexpr uint8_t rex_r = 4;
constexpr uint8_t rex_x = 2;
constexpr uint8_t rex_b = 1;
constexpr uint8_t single_prefix = 0xf3;
constexpr uint8_t double_prefix = 0xf2;

enum Mode : uint8_t { NoDisplacement, ByteDisplacement, WideDisplacement, Direct };
/// In r/m, "a SIB byte follows"; as an index, "none".
constexpr unsigned escape_to_sib = 4;
/// With no displacement, in r/m "relative to rip"; as a SIB base, "none".
constexpr unsigned escape_to_absolute = 5;

constexpr unsigned low_bits(unsigned reg) {
  return reg % 8;
}

constexpr bool is_extended(unsigned reg) {
  return reg >= 8 && reg < 16;
}

/// ModRM and SIB have the same shape.
constexpr uint8_t pack(unsigned top, unsigned middle, unsigned bottom) {
  return static_cast<uint8_t>(top << 6 | low_bits(middle) << 3 | low_bits(bottom));
}

uint8_t prefix_of(const FormInfo& form, unsigned size) {
  constexpr auto operand_size = static_cast<uint8_t>(Prefix::OperandSize);
  switch (form.sizing) {
    case Sizing::Integer:
    case Sizing::IntegerOrByte:
      return size == 2 ? operand_size : 0;
    case Sizing::Scalar:
      return size == 8 ? double_prefix : single_prefix;
    case Sizing::Packed:
      return size == 8 ? operand_size : 0;
    default:
      return 0;
  }
}

uint8_t rex_of(const FormInfo& form, Fields fields, const Instruction& instruction) {
  const RegMem& rm = instruction.rm;
  const bool sized = form.sizing >= Sizing::Integer && form.sizing <= Sizing::Transfer;
  uint8_t bits = form.sizing == Sizing::Quad || (sized && instruction.size == 8) ? rex_w : 0;
  if (is_extended(instruction.reg)) {
    bits |= fields.in_opcode == OperandForm::OpcodeReg ? rex_b : rex_r;
  }
  bits |= (is_extended(rm.index) ? rex_x : 0) | (is_extended(rm.base) ? rex_b : 0);
  // Without a REX prefix, byte registers 4 to 7 are ah to bh.
  const bool is_byte = form.sizing == Sizing::IntegerOrByte && instruction.size == 1;
  const bool needs_rex =
      (is_byte && fields.reg == OperandForm::Reg && instruction.reg >= 4) ||
      ((is_byte || fields.rm == OperandForm::RegMem8) && !rm.is_memory && rm.base >= 4);
  return bits != 0 || needs_rex ? rex | bits : 0;
}

unsigned trailing_size(OperandForm operand, unsigned size) {
  switch (operand) {
    case OperandForm::None:
      return 0;
    case OperandForm::Imm:
      return std::min(size, 4U);
    case OperandForm::FullImm:
      return size;
    case OperandForm::Relative32:
      return 4;
    default:
      return 1;
  }
}

/// Writes ModRM and SIB, and returns the size of the displacement that must follow.
unsigned write_memory_operand(unsigned reg, const RegMem& memory, uint8_t*& output) {
  if (memory.base == RegMem::instruction_pointer) {
    *output++ = pack(NoDisplacement, reg, escape_to_absolute);
    return 4;
  }
  const unsigned index = memory.index == RegMem::none ? escape_to_sib : memory.index;
  if (memory.base == RegMem::none) {
    *output++ = pack(NoDisplacement, reg, escape_to_sib);
    *output++ = pack(memory.scale_log2, index, escape_to_absolute);
    return 4;
  }
  Mode mode = WideDisplacement;
  if (!memory.wide_displacement && fits_signed(memory.displacement, 8)) {
    const bool can_omit = memory.displacement == 0 && low_bits(memory.base) != escape_to_absolute;
    mode = can_omit ? NoDisplacement : ByteDisplacement;
  }
  if (memory.index != RegMem::none || low_bits(memory.base) == escape_to_sib) {
    *output++ = pack(mode, reg, escape_to_sib);
    *output++ = pack(memory.scale_log2, index, memory.base);
  } else {
    *output++ = pack(mode, reg, memory.base);
  }
  return mode == WideDisplacement ? 4 : mode;
}

/// Stores all eight bytes, which is quicker than storing `size` of them.
void write_number(int64_t value, unsigned size, uint8_t*& output) {
  std::memcpy(output, &value, sizeof value);
  output += size;
}

}  // namespace

const FormInfo& info(Form form) {
  return forms[to_index(form)];
}

Encoding encode(const Instruction& instruction, uint8_t* output) {
  const FormInfo& form = info(instruction.form);
  const Fields fields = form_fields[to_index(instruction.form)];
  uint8_t* const start = output;
  for (const uint8_t prefix :
       {prefix_of(form, instruction.size), form.prefix, rex_of(form, fields, instruction)}) {
    *output = prefix;
    output += prefix != 0 ? 1 : 0;
  }

  unsigned opcode = form.opcode;
  opcode -= form.sizing == Sizing::IntegerOrByte && instruction.size == 1 ? 1 : 0;
  opcode += fields.in_opcode == OperandForm::OpcodeReg ? low_bits(instruction.reg)
                                                       : to_index(instruction.condition);
  if (opcode > UINT8_MAX) {
    *output++ = static_cast<uint8_t>(opcode >> 8);
  }
  *output++ = static_cast<uint8_t>(opcode);

  const unsigned reg = fields.reg == OperandForm::None ? form.digit : instruction.reg;
  unsigned displacement_size = 0;
  if (instruction.rm.is_memory) {
    displacement_size = write_memory_operand(reg, instruction.rm, output);
  } else if (fields.rm >= OperandForm::Implied) {
    *output++ = pack(Direct, reg, fields.rm == OperandForm::ImpliedOne ? 1 : 0);
  } else if (fields.rm != OperandForm::None) {
    *output++ = pack(Direct, reg, instruction.rm.base);
  }
  const auto displacement_offset = static_cast<uint8_t>(output - start);
  write_number(instruction.rm.displacement, displacement_size, output);
  write_number(instruction.immediate, trailing_size(fields.trailing, instruction.size), output);
  return {static_cast<uint8_t>(output - start), displacement_offset};
}

}  // namespace kit::arch::x64
