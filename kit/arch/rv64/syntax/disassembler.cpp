// Prints one instruction. A compressed one is shown as what it is short for, unless it is a hint.
#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "kit/arch/rv64/syntax/spellings.h"
#include "kit/arch/rv64/syntax/syntax.h"

namespace kit::arch::rv64 {

using assembly::Decoded;
using assembly::Symbolizer;
using obj::RelocationKind;

namespace {

/// Nothing if the bytes end before the instruction does.
std::optional<uint32_t> read_word(std::span<const uint8_t> bytes) {
  if (bytes.empty() || bytes.size() < instruction_size(bytes[0])) {
    return std::nullopt;
  }
  uint32_t word = 0;
  std::memcpy(&word, bytes.data(), instruction_size(bytes[0]));
  return word;
}

bool can_spell(const Spelling& alias, const Instruction& instruction) {
  Instruction said = alias.implied;
  for (const Operand& operand : alias.operands) {
    set_value(said, operand.slot, value_in(instruction, operand.slot));
  }
  return said == instruction;
}

Spelling usual_spelling(const Instruction& instruction) {
  for (const Spelling& alias : printed_aliases()) {
    if (alias.implied.form == instruction.form && can_spell(alias, instruction)) {
      return alias;
    }
  }
  return spelling_of(full_rows()[to_index(instruction.form)]);
}

/// Empty for an operand that is not written.
std::string spell_operand(const Operand& operand, int32_t value, Symbolizer& symbolizer) {
  switch (operand.syntax) {
    case Syntax::Integer:
    case Syntax::Float:
      return std::string(register_name(value, operand.syntax == Syntax::Float));
    case Syntax::Base:
    case Syntax::Pointer:
      return fmt::format("({})", register_name(value, false));
    case Syntax::Upper:
      return fmt::format("{:#x}", static_cast<uint32_t>(value) >> immediate_bits);
    case Syntax::Label:
      return symbolizer.place(value);
    case Syntax::Rounding:
    case Syntax::ExactRounding:
      return std::string(value == usual_rounding(operand.syntax) ? "" : rounding_names[value]);
    case Syntax::FenceSet:
      return std::string(fence_set_names[value]);
    case Syntax::ControlRegister: {
      const auto* const known =
          std::ranges::find(control_register_names, value, &ControlRegisterName::number);
      return known == std::end(control_register_names) ? fmt::format("{:#x}", value)
                                                       : std::string(known->name);
    }
    case Syntax::Number:
    case Syntax::Offset:
      return std::to_string(value);
    default:
      return {};
  }
}

/// `symbolic`, unless it is empty, stands in for the immediate.
std::string spell(const Spelling& spelling, const Instruction& instruction, Symbolizer& symbolizer,
                  const std::string& symbolic = {}) {
  std::string text(spelling.mnemonic);
  std::string_view separator = "\t";
  for (const Operand& operand : spelling.operands) {
    const int32_t value = value_in(instruction, operand.slot);
    const bool is_symbolic = operand.slot == Slot::Immediate && !symbolic.empty();
    const std::string word = is_symbolic ? symbolic : spell_operand(operand, value, symbolizer);
    if (operand.syntax == Syntax::Ordering) {
      text += ordering_suffixes[value];
    } else if (!word.empty()) {
      text.append(operand.syntax == Syntax::Base ? "" : separator).append(word);
      separator = ", ";
    }
  }
  return text;
}

Decoded spell_call(std::span<const uint8_t> bytes, const Instruction& first,
                   const std::string& target) {
  const std::optional<Instruction> jump = decode(read_word(bytes.subspan(full_size)).value_or(0));
  if (!jump || jump->form != Form::Jalr || jump->rs1 != first.rd ||
      (jump->rd != 0 && jump->rd != first.rd)) {
    return {};
  }
  const std::string_view through = register_name(first.rd, false);
  if (jump->rd == 0) {
    return {2 * full_size, first.rd == tail_call_register
                               ? "tail\t" + target
                               : fmt::format("jump\t{}, {}", target, through)};
  }
  return {2 * full_size, first.rd == return_address ? "call\t" + target
                                                    : fmt::format("call\t{}, {}", through, target)};
}

/// Of size 0 if no syntax gives this relocation.
Decoded spell_relocated(std::span<const uint8_t> bytes, const Row& row,
                        const Instruction& instruction, const obj::Relocation& relocation,
                        Symbolizer& symbolizer) {
  const RelocationKind kind = relocation.kind;
  const unsigned size = instruction_size(row.match);
  const auto target = [&] { return symbolizer.expression(relocation, 0); };
  if (kind == RelocationKind::Rv64Call || kind == RelocationKind::Rv64LegacyCall) {
    return row.form == Form::Auipc ? spell_call(bytes, instruction, target()) : Decoded{};
  }
  if (kind >= RelocationKind::Rv64Jump && kind <= RelocationKind::Rv64CompressedBranch) {
    const bool needs_own_row = size == compressed_size && symbolizer.is_for_reassembly();
    return {size, spell(needs_own_row ? spelling_of(row) : usual_spelling(instruction), instruction,
                        symbolizer, target())};
  }
  const auto modifier = std::ranges::find_if(modifiers(), [&](const Modifier& each) {
    return kind == (is_store(row.form) ? each.kind_in_store : each.kind);
  });
  if (modifier == modifiers().end() || kind == RelocationKind::None) {
    return {};
  }
  const std::string symbolic = fmt::format("%{}({})", modifier->name, target());
  const std::string text = spell(spelling_of(row), instruction, symbolizer, symbolic);
  return {size, modifier->form == Form::Add ? text + ", " + symbolic : text};
}

}  // namespace

Decoded disassemble(std::span<const uint8_t> bytes, Symbolizer& symbolizer) {
  const std::optional<uint32_t> word = read_word(bytes);
  std::optional<Instruction> instruction = word ? decode(*word) : std::nullopt;
  if (!word || !instruction) {
    return {};
  }
  const Row& row = *find_row(*word);
  const bool must_be_exact = symbolizer.is_for_reassembly();
  if (const obj::Relocation* relocation = symbolizer.relocation(0)) {
    Decoded decoded = spell_relocated(bytes, row, *instruction, *relocation, symbolizer);
    if (decoded.size != 0 || must_be_exact) {
      return decoded;
    }
  }
  const std::optional<uint16_t> compressed = compress(*instruction);
  if (instruction_size(*word) == compressed_size) {
    if (compressed != *word) {
      return {compressed_size, spell(spelling_of(row), *instruction, symbolizer)};
    }
    if (instruction->form == Form::Add && instruction->rs1 == 0) {
      instruction = {.form = Form::Addi, .rd = instruction->rd, .rs1 = instruction->rs2};
    }
    return {compressed_size, spell(usual_spelling(*instruction), *instruction, symbolizer)};
  }
  if (must_be_exact && encode(*instruction) != *word) {
    return {};
  }
  const std::string text = spell(usual_spelling(*instruction), *instruction, symbolizer);
  return {full_size, must_be_exact && compressed
                         ? fmt::format(".option\tnorvc\n\t{}\n\t.option\trvc", text)
                         : text};
}

}  // namespace kit::arch::rv64
