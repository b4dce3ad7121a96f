// From bytes to a row of the table and its operands.
#include <algorithm>

#include "kit/arch/x64/isa_bytes.h"
#include "kit/support/bits.h"

namespace kit::arch::x64 {

namespace {

constexpr unsigned condition_count = 16;

/// Reads zeros past the end, which the caller notices from the position.
struct Reader {
  std::span<const uint8_t> bytes;
  unsigned position = 0;

  uint8_t peek() const { return position < bytes.size() ? bytes[position] : 0; }
  uint8_t next() {
    const uint8_t byte = peek();
    ++position;
    return byte;
  }
  bool accept(uint8_t byte) {
    const bool matches = peek() == byte;
    position += matches ? 1 : 0;
    return matches;
  }
  int64_t number(unsigned size) {
    uint64_t value = 0;
    for (unsigned index = 0; index < size; ++index) {
      value |= uint64_t{next()} << (8 * index);
    }
    return size == 0 ? 0 : sign_extend(value, 8 * size);
  }
};

/// Everything up to and including the opcode.
struct Head {
  /// At most two: the operand size, then a mandatory one.
  std::array<uint8_t, 2> prefixes{};
  uint8_t rex = 0;
  unsigned opcode = 0;

  uint8_t extend(unsigned number, uint8_t bit) const {
    return static_cast<uint8_t>(number + ((rex & bit) != 0 ? 8 : 0));
  }
};

Head read_head(Reader& reader) {
  Head head;
  size_t count = 0;
  for (const Prefix prefix : {Prefix::OperandSize, Prefix::Repeat, Prefix::RepeatWhileUnequal}) {
    if (count < head.prefixes.size() && reader.accept(static_cast<uint8_t>(prefix))) {
      head.prefixes[count++] = static_cast<uint8_t>(prefix);
    }
  }
  head.rex = (reader.peek() & ~(rex_w | rex_r | rex_x | rex_b)) == rex ? reader.next() : 0;
  head.opcode = reader.accept(escape) ? escape << 8 : 0;
  head.opcode |= reader.next();
  return head;
}

bool fits_head(const FormInfo& form, Fields fields, unsigned size, const Head& head) {
  const uint8_t size_prefix = prefix_of(form, size);
  const std::array<uint8_t, 2> prefixes{size_prefix != 0 ? size_prefix : form.prefix,
                                        size_prefix != 0 ? form.prefix : uint8_t{0}};
  const unsigned in_opcode = fields.in_opcode == OperandForm::OpcodeReg ? 8 : condition_count;
  const bool has_operands = form.operands[0] != OperandForm::None;
  return head.opcode - opcode_of(form, size) <
             (fields.in_opcode == OperandForm::None ? 1 : in_opcode) &&
         prefixes == head.prefixes && is_wide(form, size) == ((head.rex & rex_w) != 0) &&
         (has_operands || (head.rex & rex_b) == 0);
}

bool fits_operand_byte(const FormInfo& form, Fields fields, Unpacked byte) {
  const bool is_direct = byte.top == Direct;
  if (fields.rm == OperandForm::Implied) {
    return is_direct && byte.middle * 8 + byte.bottom == form.digit;
  }
  const bool needs_register = fields.rm == OperandForm::St || fields.rm == OperandForm::XmmOnly;
  return (fields.reg != OperandForm::None || byte.middle == form.digit) &&
         (is_direct ? fields.rm != OperandForm::Mem : !needs_register);
}

/// Reads up to the displacement, and returns its size.
unsigned read_memory(Reader& reader, const Head& head, Unpacked byte, RegMem& memory) {
  memory.is_memory = true;
  const bool has_sib = byte.bottom == escape_to_sib;
  const Unpacked sib = has_sib ? unpack(reader.next()) : Unpacked{0, escape_to_sib, byte.bottom};
  if (const uint8_t index = head.extend(sib.middle, rex_x); has_sib && index != escape_to_sib) {
    memory.index = index;
    memory.scale_log2 = static_cast<uint8_t>(sib.top);
  }
  if (byte.top == NoDisplacement && sib.bottom == escape_to_absolute) {
    memory.base = has_sib ? RegMem::none : RegMem::instruction_pointer;
    return 4;
  }
  memory.base = head.extend(sib.bottom, rex_b);
  memory.wide_displacement = byte.top == WideDisplacement;
  return memory.wide_displacement ? 4 : byte.top;
}

std::pair<Instruction, Encoding> read_operands(Reader& reader, const Head& head, Form form,
                                               unsigned size) {
  const Fields fields = fields_of(form);
  Instruction instruction{
      .form = form, .size = static_cast<uint8_t>(size), .has_high_byte = head.rex == 0};
  if (fields.in_opcode == OperandForm::OpcodeReg) {
    instruction.reg = head.extend(low_bits(head.opcode), rex_b);
  } else if (fields.in_opcode == OperandForm::Condition) {
    instruction.condition = static_cast<ConditionCode>(head.opcode % condition_count);
  }
  unsigned displacement_size = 0;
  if (fields.rm != OperandForm::None) {
    const Unpacked byte = unpack(reader.next());
    instruction.reg = fields.reg == OperandForm::None ? 0 : head.extend(byte.middle, rex_r);
    if (byte.top == Direct) {
      instruction.rm.base = fields.rm == OperandForm::St ? static_cast<uint8_t>(byte.bottom)
                                                         : head.extend(byte.bottom, rex_b);
    } else {
      displacement_size = read_memory(reader, head, byte, instruction.rm);
    }
  }
  const auto displacement_offset = static_cast<uint8_t>(reader.position);
  instruction.rm.displacement = static_cast<int32_t>(reader.number(displacement_size));
  instruction.immediate = reader.number(trailing_size(fields.trailing, size));
  return {instruction, {static_cast<uint8_t>(reader.position), displacement_offset, head.rex != 0}};
}

}  // namespace

std::optional<std::pair<Instruction, Encoding>> decode(std::span<const uint8_t> bytes) {
  Reader reader{bytes};
  const Head head = read_head(reader);
  const std::span<const FormInfo> forms = all_forms();
  for (size_t row = 0; row < forms.size(); ++row) {
    // Every form has its opcode within this much of the table's.
    if (head.opcode + 1 - forms[row].opcode > condition_count) {
      continue;
    }
    const auto form = static_cast<Form>(row);
    const Fields fields = fields_of(form);
    for (const unsigned size : {1, 2, 4, 8}) {
      if ((sizes_of(forms[row].sizing) & size) != 0 && fits_head(forms[row], fields, size, head) &&
          (fields.rm == OperandForm::None ||
           fits_operand_byte(forms[row], fields, unpack(reader.peek())))) {
        const auto decoded = read_operands(reader, head, form, size);
        return reader.position <= bytes.size() ? std::optional(decoded) : std::nullopt;
      }
    }
  }
  return std::nullopt;
}

}  // namespace kit::arch::x64
