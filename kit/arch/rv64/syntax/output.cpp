#include "kit/arch/rv64/syntax/output.h"

#include <algorithm>

#include "kit/arch/rv64/sequences.h"
#include "kit/arch/rv64/syntax/spellings.h"

namespace kit::arch::rv64 {

using assembly::Cursor;
using assembly::Value;
using obj::RelocationKind;

namespace {

constexpr uint8_t register_bits = 64;

struct AddressLoad {
  std::string_view mnemonic;
  RelocationKind kind;
  Form second;
};

constexpr AddressLoad address_loads[] = {
    {"lla", RelocationKind::Rv64RelativeHigh20, Form::Addi},
    {"lga", RelocationKind::Rv64GotHigh20, Form::Ld},
    {"la.tls.ie", RelocationKind::Rv64GotThreadOffsetHigh20, Form::Ld},
    {"la.tls.gd", RelocationKind::Rv64TlsGeneralDynamicHigh20, Form::Addi},
};

/// Shifts the value's bits to the top of the register, and back.
struct Extension {
  std::string_view mnemonic;
  uint8_t width;
  Form shift_back;
};

constexpr Extension extensions[] = {{"sext.b", 8, Form::Srai},
                                    {"sext.h", 16, Form::Srai},
                                    {"zext.h", 16, Form::Srli},
                                    {"zext.w", 32, Form::Srli}};

uint8_t read_destination(Cursor& cursor) {
  const uint8_t rd = expect_integer_register(cursor);
  cursor.expect(',');
  return rd;
}

}  // namespace

std::optional<uint8_t> accept_register(Cursor& cursor, bool is_float) {
  Cursor after = cursor;
  const std::optional<uint8_t> number = find_register(after.word(), is_float);
  if (number) {
    cursor = after;
  }
  return number;
}

uint8_t expect_integer_register(Cursor& cursor) {
  const std::optional<uint8_t> number = accept_register(cursor, false);
  if (!number) {
    cursor.fail("expected an integer register");
  }
  return *number;
}

void Output::append(const Instruction& instruction, unsigned least_size) {
  const std::optional<uint16_t> compressed =
      may_compress() && least_size < full_size ? compress(instruction) : std::nullopt;
  const unsigned size = compressed ? compressed_size : full_size;
  assembler_.append(compressed ? *compressed : full_word(instruction), size);
}

void Output::append_relocated(const Instruction& instruction, RelocationKind kind,
                              const Value& value) {
  assembler_.relocate(kind, value);
  append(instruction, full_size);
}

void Output::append_jump(const Instruction& jump, const Value& target) {
  const bool is_conditional = is_branch(jump.form);
  const unsigned skip_size = is_conditional ? jump_size(jump, 0, may_compress()) : 0;
  const std::optional<int64_t> distance =
      target.is_constant() ? target.constant : assembler_.distance_to(target);
  if (!distance) {
    if (is_conditional) {
      append({.form = negated_branch(jump.form),
              .rs1 = jump.rs1,
              .rs2 = jump.rs2,
              .immediate = static_cast<int32_t>(skip_size + full_size)});
    }
    append_relocated({.form = Form::Jal, .rd = jump.rd}, RelocationKind::Rv64Jump, target);
    return;
  }
  // Going further would take a register, and none is known to be free.
  const unsigned longest = skip_size + full_size;
  const bool is_usable = fits_signed(*distance, 32) && *distance % compressed_size == 0;
  const unsigned needed = is_usable ? jump_size(jump, *distance, may_compress()) : longest + 1;
  std::array<uint8_t, 2 * full_size> buffer{};
  const std::span bytes = std::span(buffer).first(assembler_.grow(std::min(needed, longest)));
  if (needed > longest) {
    assembler_.complain("the target is more than 1 MiB away, or at an odd address");
  } else {
    write_jump(jump, *distance, may_compress(), 0, bytes);
  }
  assembler_.append(bytes);
}

void Output::append_relative(const Instruction& second, RelocationKind kind, const Value& value) {
  const Value anchor = assembler_.anchor();
  append_relocated({.form = Form::Auipc, .rd = second.rs1}, kind, value);
  append_relocated(second,
                   is_store(second.form) ? RelocationKind::Rv64RelativeStoreLow12
                                         : RelocationKind::Rv64RelativeLow12,
                   anchor);
}

void Output::read_constant_load(Cursor& cursor) {
  const uint8_t rd = read_destination(cursor);
  const Value value = assembler_.expression(cursor);
  if (!value.is_constant()) {
    assembler_.complain("'li' takes a number; use 'la' for an address");
  }
  const Sequence sequence = constant_sequence(rd, value.constant);
  for (const Instruction& instruction : sequence.instructions()) {
    append(instruction);
  }
}

/// `call [link,] target`, `tail target` or `jump target, temporary`.
void Output::read_call(std::string_view mnemonic, Cursor& cursor) {
  Instruction jump{.form = Form::Jalr, .rs1 = tail_call_register};
  if (mnemonic == "call") {
    jump.rd = jump.rs1 = return_address;
    if (Cursor after = cursor; accept_register(after, false) && after.peek() == ',') {
      jump.rd = read_destination(cursor);
      jump.rs1 = jump.rd == 0 ? tail_call_register : jump.rd;
    }
  }
  const Value target = assembler_.expression(cursor);
  if (!target.modifier.empty() && target.modifier != "plt") {
    assembler_.complain("a call can take only '@plt'");
  }
  if (mnemonic == "jump") {
    cursor.expect(',');
    jump.rs1 = expect_integer_register(cursor);
  }
  append_relocated({.form = Form::Auipc, .rd = jump.rs1}, RelocationKind::Rv64Call, target);
  append(jump, full_size);
}

bool Output::read_pseudo_instruction(std::string_view mnemonic, Cursor& cursor) {
  if (mnemonic == "la") {
    mnemonic = (assembler_.settings() & option_position_independent) != 0 ? "lga" : "lla";
  }
  const auto* const load = std::ranges::find(address_loads, mnemonic, &AddressLoad::mnemonic);
  const auto* const extension = std::ranges::find(extensions, mnemonic, &Extension::mnemonic);
  if (load != std::end(address_loads)) {
    const uint8_t rd = read_destination(cursor);
    append_relative({load->second, rd, rd}, load->kind, assembler_.expression(cursor));
  } else if (extension != std::end(extensions)) {
    const uint8_t rd = read_destination(cursor);
    const int32_t count = register_bits - extension->width;
    append(
        {.form = Form::Slli, .rd = rd, .rs1 = expect_integer_register(cursor), .immediate = count});
    append({.form = extension->shift_back, .rd = rd, .rs1 = rd, .immediate = count});
  } else if (mnemonic == "li") {
    read_constant_load(cursor);
  } else if (mnemonic == "call" || mnemonic == "tail" || mnemonic == "jump") {
    read_call(mnemonic, cursor);
  } else {
    return false;
  }
  return true;
}

}  // namespace kit::arch::rv64
