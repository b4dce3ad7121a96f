// From words to text.
#include <fmt/core.h>

#include <bit>
#include <cstring>

#include "kit/arch/aa64/syntax.h"
#include "kit/asm/assembler.h"
#include "kit/support/id.h"

namespace kit::arch::aa64 {

using assembly::Decoded;
using assembly::Symbolizer;

namespace {

/// The text that stands for one operand's number: a label, or a relocated symbol.
struct Replacement {
  size_t index = most_operands;
  std::string text;
  /// It implies the shift that follows it.
  bool hides_shift = false;
};

bool names_stack_pointer(const Instruction& instruction) {
  for (size_t index = 0; index < most_operands; ++index) {
    if (instruction.form->operands[index].syntax == Syntax::IntegerOrSp &&
        instruction.values[index] == special_register) {
      return true;
    }
  }
  return false;
}

/// With its comma; empty if it changes nothing.
std::string print_modifier(const Instruction& instruction, size_t index) {
  Modifier modifier = Modifier::from(instruction.values[index]);
  const ModifierKind plain =
      instruction.variant->integer_size == 8 ? ModifierKind::Uxtx : ModifierKind::Uxtw;
  if (instruction.form->operands[index].codec == Codec::Extension && modifier.kind == plain &&
      names_stack_pointer(instruction)) {
    modifier.kind = ModifierKind::Lsl;
  }
  if (modifier.value() == 0) {
    return {};
  }
  const bool has_amount =
      modifier.amount != 0 || modifier.shows_amount || modifier.kind <= ModifierKind::Ror;
  return ", " + name_of(Syntax::Modifier, to_index(modifier.kind)) +
         (has_amount ? fmt::format(" #{}", modifier.amount) : "");
}

std::string print_value(const Instruction& instruction, size_t index) {
  const Syntax syntax = instruction.form->operands[index].syntax;
  const int64_t value = instruction.values[index];
  if (const unsigned count = instruction.form->operands[index].list_size; count != 0) {
    std::string list;
    for (unsigned member = 0; member < count; ++member) {
      list +=
          (member == 0 ? "{" : ", ") + spelling(register_name(instruction, index).advanced(member));
    }
    return list + "}";
  }
  if (is_register(syntax)) {
    return spelling(register_name(instruction, index));
  }
  if (syntax == Syntax::Bits && value != 0) {
    return fmt::format("#{:#x}", static_cast<uint64_t>(value));
  }
  if (syntax == Syntax::FloatImmediate) {
    const std::string digits = fmt::format("#{}", std::bit_cast<double>(value));
    return digits.find('.') == std::string::npos ? digits + ".0" : digits;
  }
  const bool may_have_name = syntax >= Syntax::Condition && syntax <= Syntax::SystemRegister;
  const std::string name = may_have_name ? name_of(syntax, value) : "";
  return name.empty() ? fmt::format("#{}", value) : name;
}

/// With the punctuation that goes before and after it.
std::string print_operand(const Instruction& instruction, size_t index,
                          const Replacement& replacement) {
  const bool is_replaced = replacement.index == index;
  const std::string value = is_replaced ? replacement.text : print_value(instruction, index);
  switch (instruction.form->operands[index].syntax) {
    case Syntax::None:
      return {};
    case Syntax::LaneIndex:
      return fmt::format("[{}]", instruction.values[index]);
    case Syntax::Modifier:
      return replacement.hides_shift ? "" : print_modifier(instruction, index);
    case Syntax::Base:
      return ", [" + value + (index + 1 == most_operands ? "]" : "");
    case Syntax::Offset:
      return instruction.values[index] == 0 && !is_replaced ? "]" : ", " + value + "]";
    case Syntax::PreOffset:
      return ", " + value + "]!";
    case Syntax::PostOffset:
    case Syntax::PostIndex:
      return "], " + value;
    case Syntax::IndexModifier:
      return print_modifier(instruction, index) + "]";
    default:
      return ", " + value;
  }
}

std::string print(const Instruction& instruction, const Replacement& replacement) {
  std::string mnemonic(instruction.form->mnemonic);
  size_t index = 0;
  if (instruction.form == &info(Form::BranchIf)) {
    mnemonic += print_value(instruction, index++);
  }
  std::string operands;
  for (; index < most_operands; ++index) {
    operands += print_operand(instruction, index, replacement);
  }
  return operands.empty() ? mnemonic : mnemonic + "\t" + operands.substr(std::strlen(", "));
}

std::string print_unrelocated(uint32_t word, Symbolizer& symbolizer) {
  const std::optional<Instruction> instruction = decode(word);
  if (!instruction) {
    return fmt::format(".inst\t{:#010x}", word);
  }
  Replacement label;
  for (size_t index = 0; index < most_operands; ++index) {
    const Operand& operand = instruction->form->operands[index];
    if (operand.syntax == Syntax::Label && operand.codec != Codec::Pages) {
      label = {index, symbolizer.place(instruction->values[index])};
    }
  }
  return print(*instruction, label);
}

std::string spell(const RelocationSpelling& relocation, const std::string& target) {
  if (relocation.prefix.starts_with('@')) {
    return assembly::with_modifier(target, relocation.prefix.substr(1));
  }
  return relocation.prefix.empty() ? target : fmt::format(":{}:{}", relocation.prefix, target);
}

/// An alias cannot show a relocation, so this looks for the form that can.
std::optional<std::string> print_relocated(uint32_t word, const RelocationSpelling& relocation,
                                           const std::string& target) {
  for (const FormInfo& form : all_forms()) {
    const std::optional<Instruction> instruction =
        (word & form.match) == form.match ? decode_as(form, word) : std::nullopt;
    for (size_t index = 0; instruction && index < most_operands; ++index) {
      if (site_of(form, *instruction->variant, index) == relocation.site) {
        const bool is_move = relocation.site >= Site::Movz;
        // LLVM's assembler takes no shift after `:secrel_hi12:`.
        const bool hides_shift =
            is_move || relocation.kind == obj::RelocationKind::Aa64SectionHigh12;
        return print(*instruction,
                     {index, (is_move ? "#" : "") + spell(relocation, target), hides_shift});
      }
    }
  }
  return std::nullopt;
}

}  // namespace

std::string print(const Instruction& instruction) {
  return print(instruction, {});
}

Decoded disassemble(std::span<const uint8_t> bytes, Symbolizer& symbolizer) {
  if (bytes.size() < instruction_size) {
    return {};
  }
  uint32_t word = 0;
  std::memcpy(&word, bytes.data(), instruction_size);
  const obj::Relocation* relocation = symbolizer.relocation(0);
  if (relocation == nullptr) {
    return {instruction_size, print_unrelocated(word, symbolizer)};
  }
  const std::string target = symbolizer.expression(*relocation, 0);
  if (relocation->kind == obj::RelocationKind::Aa64TlsDescriptorCall) {
    const std::string marker =
        symbolizer.is_for_reassembly() ? ".tlsdesccall\t" + target + "\n\t" : "";
    return {instruction_size, marker + print_unrelocated(word, symbolizer)};
  }
  for (const RelocationSpelling& row : relocation_spellings(symbolizer.object_format())) {
    if (row.kind == relocation->kind) {
      if (std::optional<std::string> text = print_relocated(word, row, target)) {
        return {instruction_size, std::move(*text)};
      }
    }
  }
  return {};
}

}  // namespace kit::arch::aa64
