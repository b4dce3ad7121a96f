#include "kit/arch/x64/isa.h"

#include <algorithm>
#include <cstring>

#include "kit/arch/x64/isa_bytes.h"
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

constexpr auto form_fields = [] {
  std::array<Fields, forms.size()> table{};
  for (size_t row = 0; row < forms.size(); ++row) {
    for (const OperandForm operand : forms[row].operands) {
      if (operand >= OperandForm::Byte) {
        table[row].trailing = operand;
      } else if (operand == OperandForm::OpcodeReg || operand == OperandForm::Condition) {
        table[row].in_opcode = operand;
      } else if (operand >= OperandForm::RegMem && operand <= OperandForm::Implied) {
        table[row].rm = operand;
      } else if (operand == OperandForm::Reg || operand == OperandForm::Xmm) {
        table[row].reg = operand;
      }
    }
  }
  return table;
}();

uint8_t rex_of(const FormInfo& form, Fields fields, const Instruction& instruction) {
  const RegMem& rm = instruction.rm;
  uint8_t bits = is_wide(form, instruction.size) ? rex_w : 0;
  if (is_extended(instruction.reg)) {
    bits |= fields.in_opcode == OperandForm::OpcodeReg ? rex_b : rex_r;
  }
  bits |= (is_extended(rm.index) ? rex_x : 0) | (is_extended(rm.base) ? rex_b : 0);
  // Without a REX prefix, byte registers 4 to 7 are ah to bh.
  const bool is_byte = instruction.size == 1 && (sizes_of(form.sizing) & 1) != 0;
  const bool rm_is_byte = (is_byte || fields.rm == OperandForm::RegMem8) && !rm.is_memory &&
                          fields.rm != OperandForm::None;
  const bool needs_rex = !instruction.has_high_byte &&
                         ((is_byte && instruction.reg >= 4) || (rm_is_byte && rm.base >= 4));
  return bits != 0 || needs_rex ? rex | bits : 0;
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

std::span<const FormInfo> all_forms() {
  return forms;
}

Fields fields_of(Form form) {
  return form_fields[to_index(form)];
}

unsigned sizes_of(Sizing sizing) {
  static constexpr uint8_t sizes[] = {4, 1, 2, 8, 8, 2 | 4 | 8, 1 | 2 | 4 | 8, 4 | 8, 4 | 8, 4 | 8};
  return sizes[to_index(sizing)];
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

Encoding encode(const Instruction& instruction, uint8_t* output) {
  const FormInfo& form = forms[to_index(instruction.form)];
  const Fields fields = fields_of(instruction.form);
  const uint8_t rex_prefix = rex_of(form, fields, instruction);
  uint8_t* const start = output;
  for (const uint8_t prefix : {prefix_of(form, instruction.size), form.prefix, rex_prefix}) {
    *output = prefix;
    output += prefix != 0 ? 1 : 0;
  }

  unsigned opcode = opcode_of(form, instruction.size);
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
  } else if (fields.rm == OperandForm::Implied) {
    *output++ = pack(Direct, form.digit / 8, form.digit);
  } else if (fields.rm != OperandForm::None) {
    *output++ = pack(Direct, reg, instruction.rm.base);
  }
  const auto displacement_offset = static_cast<uint8_t>(output - start);
  write_number(instruction.rm.displacement, displacement_size, output);
  write_number(instruction.immediate, trailing_size(fields.trailing, instruction.size), output);
  return {static_cast<uint8_t>(output - start), displacement_offset, rex_prefix != 0};
}

}  // namespace kit::arch::x64
