#include "kit/debug/call_frame.h"

#include <cstring>

#include "kit/debug/bytes.h"
#include "kit/support/bits.h"

namespace kit::debug {

namespace {

/// DW_CFA_*. The last three carry a six-bit operand in their low bits.
enum Opcode : uint8_t {
  Nop = 0x00,
  AdvanceLocation1 = 0x02,
  AdvanceLocation4 = 0x04,
  OffsetExtended = 0x05,
  RestoreExtended = 0x06,
  Undefined = 0x07,
  RememberState = 0x0a,
  RestoreState = 0x0b,
  DefineCfa = 0x0c,
  DefineCfaOffset = 0x0e,
  AdvanceLocation = 0x40,
  Offset = 0x80,
  Restore = 0xc0,
};

constexpr unsigned packed_operand_bits = 6;
constexpr unsigned length_size = 4;
constexpr unsigned entry_alignment = 8;
constexpr uint8_t version = 1;
/// DW_EH_PE_pcrel | DW_EH_PE_sdata4.
constexpr uint8_t relative_pointer_encoding = 0x1b;

size_t begin_entry(std::vector<uint8_t>& section) {
  const size_t start = section.size();
  section.resize(start + length_size);
  return start;
}

void end_entry(std::vector<uint8_t>& section, size_t start) {
  section.resize(align_up(section.size(), entry_alignment), Nop);
  const auto length = static_cast<uint32_t>(section.size() - start - length_size);
  std::memcpy(&section[start], &length, length_size);
}

void write_register_opcode(std::vector<uint8_t>& section, Opcode packed, Opcode extended,
                           uint8_t reg) {
  if (fits_unsigned(reg, packed_operand_bits)) {
    section.push_back(packed | reg);
  } else {
    section.push_back(extended);
    append_unsigned_leb(section, reg);
  }
}

void write_advance(std::vector<uint8_t>& section, uint32_t units) {
  if (fits_unsigned(units, packed_operand_bits)) {
    section.push_back(AdvanceLocation | units);
    return;
  }
  const bool is_byte = fits_unsigned(units, 8);
  section.push_back(is_byte ? AdvanceLocation1 : AdvanceLocation4);
  append_little_endian(section, units, is_byte ? 1 : 4);
}

void write_rule(std::vector<uint8_t>& section, const FrameConvention& convention, FrameRule rule) {
  switch (rule.kind) {
    case FrameRuleKind::DefineCfa:
      section.push_back(DefineCfa);
      append_unsigned_leb(section, rule.reg);
      append_unsigned_leb(section, rule.offset);
      break;
    case FrameRuleKind::DefineCfaOffset:
      section.push_back(DefineCfaOffset);
      append_unsigned_leb(section, rule.offset);
      break;
    case FrameRuleKind::SavedAt:
      write_register_opcode(section, Offset, OffsetExtended, rule.reg);
      append_unsigned_leb(section, rule.offset / convention.data_alignment);
      break;
    case FrameRuleKind::Restored:
      write_register_opcode(section, Restore, RestoreExtended, rule.reg);
      break;
    case FrameRuleKind::RememberState:
      section.push_back(RememberState);
      break;
    case FrameRuleKind::RestoreState:
      section.push_back(RestoreState);
      break;
    case FrameRuleKind::Undefined:
      section.push_back(Undefined);
      append_unsigned_leb(section, rule.reg);
      break;
    case FrameRuleKind::RawByte:
      section.push_back(rule.reg);
      break;
    default:
      break;
  }
}

}  // namespace

void write_common_entry(std::vector<uint8_t>& section, const FrameConvention& convention) {
  const size_t start = begin_entry(section);
  append_little_endian(section, 0, 4);
  section.push_back(version);
  // "zR": augmentation data follows, and holds the encoding of function addresses.
  for (const char letter : "zR") {
    section.push_back(letter);
  }
  append_unsigned_leb(section, convention.code_alignment);
  append_signed_leb(section, convention.data_alignment);
  section.push_back(convention.return_address_register);
  append_unsigned_leb(section, sizeof relative_pointer_encoding);
  section.push_back(relative_pointer_encoding);
  write_rule(section, convention,
             {FrameRuleKind::DefineCfa, convention.stack_pointer, convention.entry_offset});
  if (convention.entry_offset != 0) {
    write_rule(
        section, convention,
        {FrameRuleKind::SavedAt, convention.return_address_register, -convention.entry_offset});
  }
  end_entry(section, start);
}

uint64_t write_function_entry(std::vector<uint8_t>& section, const FrameConvention& convention,
                              uint32_t code_size, std::span<const FrameRule> rules) {
  const size_t start = begin_entry(section);
  // The distance back to the common entry, which is first.
  append_little_endian(section, section.size(), 4);
  const size_t address_field = section.size();
  append_little_endian(section, 0, 4);
  append_little_endian(section, code_size, 4);
  append_unsigned_leb(section, 0);
  uint32_t code_offset = 0;
  for (const FrameRule& rule : rules) {
    if (rule.code_offset >= code_size) {
      break;
    }
    if (rule.code_offset != code_offset) {
      write_advance(section, (rule.code_offset - code_offset) / convention.code_alignment);
      code_offset = rule.code_offset;
    }
    write_rule(section, convention, rule);
  }
  end_entry(section, start);
  return address_field;
}

}  // namespace kit::debug
