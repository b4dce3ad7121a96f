#include "kit/arch/x64/syntax.h"

#include <fmt/core.h>

#include <bit>

#include "kit/arch/x64/backend.h"
#include "kit/arch/x64/target.h"
#include "kit/codegen/inline_assembly.h"

namespace kit::arch::x64 {

using codegen::OperandPlace;
using codegen::RegisterSet;

namespace {

constexpr unsigned register_count = 16;

// By the logarithm of the size.
constexpr std::string_view general_names[][register_count] = {
    {"al", "cl", "dl", "bl", "spl", "bpl", "sil", "dil", "r8b", "r9b", "r10b", "r11b", "r12b",
     "r13b", "r14b", "r15b"},
    {"ax", "cx", "dx", "bx", "sp", "bp", "si", "di", "r8w", "r9w", "r10w", "r11w", "r12w", "r13w",
     "r14w", "r15w"},
    {"eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi", "r8d", "r9d", "r10d", "r11d", "r12d",
     "r13d", "r14d", "r15d"},
    {"rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13",
     "r14", "r15"},
};
constexpr std::string_view high_byte_names[] = {"ah", "ch", "dh", "bh"};
constexpr std::string_view integer_suffixes[] = {"b", "w", "l", "q"};

Register find_machine_register(std::string_view name) {
  const std::optional<NamedRegister> named =
      find_register(name.substr(name.starts_with('%') ? 1 : 0));
  if (!named) {
    return Register::None;
  }
  const unsigned number = named->number - (named->is_high_byte ? std::size(high_byte_names) : 0);
  return named->kind == OperandKind::Xmm ? codegen::float_register(number)
                                         : codegen::integer_register(number);
}

uint8_t read_dwarf_register(assembly::Cursor& cursor) {
  cursor.accept('%');
  const std::string_view name = cursor.word();
  if (name == "rip") {
    return backend.frame_convention.return_address_register;
  }
  const Register reg = find_machine_register(name);
  if (reg == Register::None) {
    cursor.fail("expected a register");
  }
  return dwarf_number(reg);
}

std::string spell_operand(const codegen::PlacedOperand& operand, char modifier) {
  constexpr std::string_view size_modifiers = "bwkq";
  const size_t asked = size_modifiers.find(modifier);
  const bool is_plain = modifier == '\0' || asked != std::string_view::npos;
  if (operand.place == OperandPlace::Constant) {
    if (modifier == 'P' || modifier == 'p' || modifier == 'a') {
      return operand.constant;
    }
    return is_plain ? '$' + operand.constant : "";
  }
  NamedRegister reg{.number = static_cast<uint8_t>(number_of(operand.reg))};
  if (class_of(operand.reg) == codegen::RegisterClass::Float) {
    reg.kind = OperandKind::Xmm;
    return is_plain || modifier == 'x' ? '%' + register_name(reg) : "";
  }
  if (operand.place == OperandPlace::Memory || modifier == 'a') {
    return is_plain || modifier == 'a' || modifier == 'P' ? fmt::format("(%{})", register_name(reg))
                                                          : "";
  }
  if (modifier == 'z') {
    return std::string(size_suffix(Sizing::IntegerOrByte, size_of(operand.type)));
  }
  if (modifier == 'h' && reg.number < std::size(high_byte_names)) {
    return fmt::format("%{}", high_byte_names[reg.number]);
  }
  reg.size = modifier == '\0' ? size_of(operand.type)
                              : static_cast<uint8_t>(1U << (asked % size_modifiers.size()));
  return is_plain ? '%' + register_name(reg) : "";
}

template <int64_t least, int64_t most>
bool is_between(int64_t value) {
  return value >= least && value <= most;
}

constexpr RegisterSet every_integer = RegisterSet::from_bits(low_bits_mask(register_count));
constexpr RegisterSet every_xmm =
    RegisterSet::from_bits(every_integer.bits() << to_index(Register::FirstFloat));

constexpr codegen::ConstraintLetter constraint_letters[] = {
    {'a', OperandPlace::Register, rax},
    {'b', OperandPlace::Register, rbx},
    {'c', OperandPlace::Register, rcx},
    {'d', OperandPlace::Register, rdx},
    {'S', OperandPlace::Register, rsi},
    {'D', OperandPlace::Register, rdi},
    {'q', OperandPlace::Register, every_integer},
    {'Q', OperandPlace::Register, {rax, rbx, rcx, rdx}},
    {'R', OperandPlace::Register, {rax, rbx, rcx, rdx, rsi, rdi}},
    {'x', OperandPlace::Register, every_xmm},
    {'v', OperandPlace::Register, every_xmm},
    {'I', OperandPlace::Constant, {}, is_between<0, 31>},
    {'J', OperandPlace::Constant, {}, is_between<0, 63>},
    {'K', OperandPlace::Constant, {}, is_between<INT8_MIN, INT8_MAX>},
    {'M', OperandPlace::Constant, {}, is_between<0, 3>},
    {'N', OperandPlace::Constant, {}, is_between<0, UINT8_MAX>},
    {'e', OperandPlace::Constant, {}, is_between<INT32_MIN, INT32_MAX>},
    {'Z', OperandPlace::Constant, {}, is_between<0, UINT32_MAX>},
};

obj::Object assemble_block(std::string_view text, const abi::Target& target) {
  return assembly::assemble(text, "<assembly>", instruction_set_for(target));
}

}  // namespace

std::optional<NamedRegister> find_register(std::string_view name) {
  for (uint8_t number = 0; number < register_count; ++number) {
    for (size_t row = 0; row < std::size(general_names); ++row) {
      if (general_names[row][number] == name) {
        return NamedRegister{.number = number, .size = static_cast<uint8_t>(1U << row)};
      }
    }
    if (number < std::size(high_byte_names) && high_byte_names[number] == name) {
      return NamedRegister{.number = static_cast<uint8_t>(number + std::size(high_byte_names)),
                           .size = 1,
                           .is_high_byte = true};
    }
    if (name.starts_with("xmm") && name.substr(3) == std::to_string(number)) {
      return NamedRegister{OperandKind::Xmm, number};
    }
  }
  return std::nullopt;
}

std::string register_name(NamedRegister reg) {
  if (reg.kind == OperandKind::Xmm) {
    return fmt::format("xmm{}", reg.number);
  }
  return std::string(reg.is_high_byte ? high_byte_names[reg.number - std::size(high_byte_names)]
                                      : general_names[std::countr_zero(reg.size)][reg.number]);
}

std::string_view size_suffix(Sizing sizing, unsigned size) {
  if (sizing == Sizing::Scalar || sizing == Sizing::Packed) {
    return size == 8 ? "d" : "s";
  }
  const bool has_suffix =
      sizing != Sizing::Fixed && sizing != Sizing::Quad && sizing != Sizing::WordOnly;
  return has_suffix ? integer_suffixes[std::countr_zero(size)] : "";
}

unsigned register_size(const FormInfo& form, OperandForm operand, unsigned size) {
  if (operand >= OperandForm::RegMem8 && operand <= OperandForm::RegMem32) {
    return 1U << (to_index(operand) - to_index(OperandForm::RegMem8));
  }
  if (operand == OperandForm::Cl) {
    return 1;
  }
  return form.sizing == Sizing::Packed ? 4 : size;
}

constinit const codegen::InlineSyntax inline_syntax{
    .letters = constraint_letters,
    .has_dialects = true,
    .find_register = find_machine_register,
    .spell = spell_operand,
    .assemble = assemble_block,
};

namespace {

constexpr assembly::InstructionSet linux_instructions{
    .backend = &backend,
    .comment = "#",
    .word_size = 2,
    .align_is_logarithm = false,
    .assemble = assemble,
    .directive = read_directive,
    .dwarf_register = read_dwarf_register,
    .disassemble = disassemble,
};

constexpr assembly::InstructionSet apple_instructions = [] {
  assembly::InstructionSet apple = linux_instructions;
  apple.backend = &apple_backend;
  apple.align_is_logarithm = true;
  return apple;
}();

constexpr assembly::InstructionSet windows_instructions = [] {
  assembly::InstructionSet windows = linux_instructions;
  windows.backend = &windows_backend;
  return windows;
}();

}  // namespace

constinit const assembly::InstructionSet instruction_set = linux_instructions;

const assembly::InstructionSet& instruction_set_for(const abi::Target& target) {
  if (target.object_format == abi::ObjectFormat::MachO) {
    return apple_instructions;
  }
  return target.object_format == abi::ObjectFormat::Coff ? windows_instructions : instruction_set;
}

}  // namespace kit::arch::x64
