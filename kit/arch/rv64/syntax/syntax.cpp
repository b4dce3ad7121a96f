// The directives of RISC-V, and what its inline assembly can ask for.
#include "kit/arch/rv64/syntax/syntax.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/arch/rv64/backend.h"
#include "kit/arch/rv64/sequences.h"
#include "kit/arch/rv64/syntax/output.h"
#include "kit/arch/rv64/syntax/spellings.h"
#include "kit/codegen/inline_assembly.h"

namespace kit::arch::rv64 {

using assembly::Assembler;
using assembly::Cursor;
using codegen::OperandPlace;
using codegen::Register;

namespace {

struct Option {
  std::string_view name;
  uint64_t cleared = 0;
  uint64_t set = 0;
};

constexpr Option options[] = {
    {"rvc", option_no_compression},
    {"norvc", 0, option_no_compression},
    {"nopic", option_position_independent},
    {"pic", 0, option_position_independent},
    {"relax"},
    {"norelax"},
    {"csr-check"},
    {"no-csr-check"},
};

void read_option(uint64_t& settings, Cursor& cursor) {
  Cursor start = cursor;
  const std::string_view name = cursor.until(",");
  const auto* const option = std::ranges::find(options, name, &Option::name);
  if (option != std::end(options)) {
    settings = (settings & ~option->cleared) | option->set;
  } else if (name == "push") {
    if (!fits_unsigned(settings, 64 - option_bits)) {
      start.fail("'.option push' nests too deep");
    }
    settings = settings << option_bits | (settings & low_bits_mask(option_bits)) | option_pushed;
  } else if (name == "pop") {
    if ((settings & option_pushed) == 0) {
      start.fail("there is no '.option push' to end");
    }
    settings >>= option_bits;
  } else {
    fail_unsupported(fmt::format("'.option {}'", name));
  }
}

/// `.insn [size,] bits`.
void read_raw_instruction(Assembler& assembler, Cursor& cursor) {
  Cursor start = cursor;
  if (cursor.peek() < '0' || cursor.peek() > '9') {
    fail_unsupported("'.insn' with named fields");
  }
  const int64_t first = assembler.constant(cursor);
  const bool has_size = cursor.accept(',');
  const int64_t bits = has_size ? assembler.constant(cursor) : first;
  const unsigned size = instruction_size(static_cast<uint32_t>(bits));
  if (!fits_unsigned(bits, 8 * size) || (has_size && first != size)) {
    start.fail("the instruction's low bits give it another size");
  }
  assembler.append(bits, size);
}

Register find_any_register(std::string_view name) {
  if (const std::optional<uint8_t> number = find_register(name, false)) {
    return codegen::integer_register(*number);
  }
  const std::optional<uint8_t> number = find_register(name, true);
  return number ? codegen::float_register(*number) : Register::None;
}

uint8_t read_dwarf_register(Cursor& cursor) {
  Cursor start = cursor;
  const Register reg = find_any_register(cursor.word());
  if (reg == Register::None) {
    start.fail("expected a register");
  }
  return static_cast<uint8_t>(reg);
}

constexpr codegen::RegisterSet every_float_register = [] {
  codegen::RegisterSet registers;
  for (unsigned number = 0; codegen::float_register(number) != Register::Limit; ++number) {
    registers |= codegen::float_register(number);
  }
  return registers;
}();

constexpr codegen::ConstraintLetter constraint_letters[] = {
    {'f', OperandPlace::Register, every_float_register},
    {'A', OperandPlace::Memory},
    {'I',
     OperandPlace::Constant,
     {},
     [](int64_t value) { return fits_signed(value, immediate_bits); }},
    {'J', OperandPlace::Constant, {}, [](int64_t value) { return value == 0; }},
    {'K', OperandPlace::Constant, {}, [](int64_t value) { return fits_unsigned(value, 5); }},
    {'L',
     OperandPlace::Constant,
     {},
     [](int64_t value) { return fits_signed(value, 32) && low_part(value) == 0; }},
};

/// `%z` gives the zero register for a 0, and `%i` the `i` of `addi` for any constant.
std::string spell_inline_operand(const codegen::PlacedOperand& operand, char modifier) {
  if (modifier == 'i') {
    // Nothing would mean that the modifier does not apply.
    return operand.place == OperandPlace::Constant ? "i" : " ";
  }
  if (modifier != '\0' && modifier != 'z') {
    return {};
  }
  if (operand.place == OperandPlace::Constant) {
    return modifier == 'z' && operand.constant == "0" ? "zero" : operand.constant;
  }
  const std::string_view name =
      register_name(number_of(operand.reg), class_of(operand.reg) == codegen::RegisterClass::Float);
  return operand.place == OperandPlace::Memory ? fmt::format("0({})", name) : std::string(name);
}

/// Compiled code always suits a position-independent executable, so `la` must too.
obj::Object assemble_inline(std::string_view text, const abi::Target& /*target*/) {
  return assembly::assemble(fmt::format(".option pic\n{}", text), "", instruction_set);
}

}  // namespace

bool read_directive(Assembler& assembler, std::string_view name, Cursor& cursor) {
  if (name == ".option") {
    read_option(assembler.settings(), cursor);
  } else if (name == ".attribute") {
    cursor.until("");
  } else if (name == ".insn") {
    read_raw_instruction(assembler, cursor);
  } else if (name == ".dtpreldword") {
    assembler.relocate(obj::RelocationKind::Rv64ModuleOffset64, assembler.expression(cursor));
    assembler.append(0, sizeof(uint64_t));
  } else {
    return false;
  }
  return true;
}

constinit const assembly::InstructionSet instruction_set{
    .backend = &backend,
    .comment = "#",
    .word_size = 4,
    .align_is_logarithm = true,
    .assemble = assemble_instruction,
    .directive = read_directive,
    .dwarf_register = read_dwarf_register,
    .disassemble = disassemble,
};

constinit const codegen::InlineSyntax inline_syntax{
    .letters = constraint_letters,
    .has_dialects = false,
    .find_register = find_any_register,
    .spell = spell_inline_operand,
    .assemble = assemble_inline,
};

}  // namespace kit::arch::rv64
