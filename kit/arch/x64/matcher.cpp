// Finds the form that a parsed instruction means, and encodes it with its relocations.
#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "kit/arch/x64/syntax.h"

namespace kit::arch::x64 {

using assembly::Assembler;
using assembly::Value;
using obj::RelocationKind;

namespace {

constexpr std::pair<std::string_view, std::string_view> condition_synonyms[] = {
    {"z", "e"},   {"nz", "ne"}, {"c", "b"},   {"nae", "b"}, {"nc", "ae"},
    {"nb", "ae"}, {"na", "be"}, {"nbe", "a"}, {"pe", "p"},  {"po", "np"},
    {"nge", "l"}, {"nl", "ge"}, {"ng", "le"}, {"nle", "g"}};

std::optional<ConditionCode> find_condition(std::string_view name) {
  for (const auto& [other, usual] : condition_synonyms) {
    name = name == other ? usual : name;
  }
  const auto* found = std::ranges::find(condition_names, name);
  return found == std::end(condition_names)
             ? std::nullopt
             : std::optional(static_cast<ConditionCode>(found - condition_names));
}

/// One attempt to read a parsed instruction as one form at one size.
class Match {
 public:
  Match(Assembler& assembler, const ParsedInstruction& parsed, Form form, unsigned size)
      : assembler_(assembler),
        parsed_(parsed),
        form_(all_forms()[to_index(form)]),
        instruction_{.form = form, .size = static_cast<uint8_t>(size)} {}

  bool fits() {
    const std::string_view suffix = size_suffix(form_.sizing, instruction_.size);
    const std::string_view rest = std::string_view(parsed_.mnemonic).substr(form_.mnemonic.size());
    const bool has_suffix =
        rest.ends_with(suffix) && fits_condition(rest.substr(0, rest.size() - suffix.size()));
    if (!has_suffix && (form_.sizing >= Sizing::Scalar || !fits_condition(rest))) {
      return false;
    }
    auto operand = parsed_.operands.begin();
    for (const OperandForm wanted : form_.operands) {
      const bool is_written = wanted != OperandForm::None && wanted != OperandForm::Condition &&
                              wanted != OperandForm::Implied;
      if (!is_written) {
        continue;
      }
      if (operand == parsed_.operands.end() || !fits_operand(wanted, *operand)) {
        return false;
      }
      ++operand;
    }
    // With nothing to say the size, GNU syntax means four bytes.
    const bool size_is_known = has_suffix || register_gives_size_ || instruction_.size == 4 ||
                               form_.sizing == Sizing::Stack;
    return operand == parsed_.operands.end() && size_is_known;
  }

  void append() {
    std::array<uint8_t, longest_instruction + sizeof(int64_t)> bytes{};
    Encoding encoding = encode(instruction_, bytes.data());
    if (instruction_.has_high_byte && (encoding.has_rex || needs_rex_)) {
      assembler_.complain("%ah to %dh cannot go with a 64-bit operand or a newer register");
    }
    if (!displacement_.is_constant()) {
      place_displacement(encoding);
    }
    if (const OperandForm trailing = fields_of(instruction_.form).trailing;
        !immediate_.is_constant()) {
      const unsigned size = trailing_size(trailing, instruction_.size);
      if (trailing >= OperandForm::Relative8) {
        instruction_.immediate =
            from_end(immediate_, RelocationKind::X64Call32, encoding.size - size, encoding);
      } else {
        const RelocationKind narrow =
            instruction_.size == 8 ? RelocationKind::X64Signed32 : RelocationKind::Absolute32;
        assembler_.relocate(
            kind_for(immediate_, size == 8 ? RelocationKind::Absolute64 : narrow, encoding),
            immediate_, encoding.size - size);
      }
    }
    encoding = encode(instruction_, bytes.data());
    assembler_.append(std::span(bytes).first(encoding.size));
  }

 private:
  bool fits_condition(std::string_view name) {
    if (form_.operands[0] != OperandForm::Condition) {
      return name.empty();
    }
    const std::optional<ConditionCode> code = find_condition(name);
    instruction_.condition = code.value_or(ConditionCode{});
    return code.has_value();
  }

  bool fits_general(OperandForm wanted, const ParsedOperand& operand) {
    if (operand.kind != OperandKind::General ||
        operand.reg.size != register_size(form_, wanted, instruction_.size)) {
      return false;
    }
    register_gives_size_ |= register_size(form_, wanted, 0) == 0;
    instruction_.has_high_byte |= operand.reg.is_high_byte;
    needs_rex_ |= operand.reg.size == 1 && operand.reg.number >= 4 && !operand.reg.is_high_byte;
    return true;
  }

  bool fits_memory(const ParsedOperand& operand) {
    instruction_.rm = operand.memory;
    displacement_ = operand.value;
    instruction_.rm.wide_displacement = parsed_.wide || !displacement_.is_constant();
    instruction_.rm.displacement =
        displacement_.is_constant() ? static_cast<int32_t>(displacement_.constant) : 0;
    // A 32-bit `lea` wraps, so it may be written with an unsigned displacement.
    const bool wraps = instruction_.form == Form::Lea && instruction_.size == 4 &&
                       fits_unsigned(displacement_.constant, 32);
    return !displacement_.is_constant() || fits_signed(displacement_.constant, 32) || wraps;
  }

  bool fits_immediate(OperandForm wanted, const Value& value) {
    immediate_ = value;
    const unsigned bytes = trailing_size(wanted, instruction_.size);
    const bool is_long_move = instruction_.form == Form::MovFullImm && instruction_.size == 8;
    if (!value.is_constant()) {
      return bytes >= 4 && !is_long_move;
    }
    const unsigned bits = 8 * (wanted == OperandForm::Byte ? 1 : instruction_.size);
    instruction_.immediate = sign_extend(value.constant, bits);
    // `movq` takes ten bytes only for a number that needs them.
    return (instruction_.immediate == value.constant || fits_unsigned(value.constant, bits)) &&
           fits_signed(instruction_.immediate, 8 * bytes) &&
           !(is_long_move && fits_signed(value.constant, 32));
  }

  bool fits_target(OperandForm wanted, const ParsedOperand& operand) {
    if (operand.kind != OperandKind::Memory || operand.memory.base != RegMem::none ||
        operand.memory.index != RegMem::none || operand.value.is_constant()) {
      return false;
    }
    immediate_ = operand.value;
    if (wanted == OperandForm::Relative32) {
      return true;
    }
    const std::optional<int64_t> distance = assembler_.distance_to(operand.value);
    return assembler_.grow(parsed_.wide || !distance ||
                                   !fits_signed(*distance - short_branch_size, 8)
                               ? 1
                               : 0) == 0;
  }

  bool fits_operand(OperandForm wanted, const ParsedOperand& operand) {
    using enum OperandForm;
    if (operand.has_star != (wanted == Pointer)) {
      return false;
    }
    if (wanted >= Byte) {
      return wanted >= Relative8
                 ? fits_target(wanted, operand)
                 : operand.kind == OperandKind::Immediate && fits_immediate(wanted, operand.value);
    }
    if (operand.kind == OperandKind::Memory) {
      return wanted >= OperandForm::RegMem && wanted <= Mem && wanted != XmmOnly &&
             fits_memory(operand);
    }
    const uint8_t number = operand.reg.number;
    if (wanted == Reg || wanted == Xmm || wanted == OpcodeReg) {
      instruction_.reg = number;
    } else if (wanted <= St) {
      instruction_.rm.base = number;
    } else if (number != (wanted == Cl ? 1 : 0)) {
      return false;
    }
    if (wanted == Xmm || wanted == XmmMem || wanted == XmmOnly) {
      return operand.kind == OperandKind::Xmm;
    }
    return wanted == St || wanted == StackTop ? operand.kind == OperandKind::X87
                                              : wanted != Mem && fits_general(wanted, operand);
  }

  RelocationKind kind_for(const Value& value, RelocationKind plain, Encoding encoding) const {
    const auto folded = [](char letter) {
      return std::tolower(static_cast<unsigned char>(letter));
    };
    for (const auto& [name, kind, formats] : relocation_modifiers) {
      if (!formats.has(assembler_.object_format()) ||
          !std::ranges::equal(name, value.modifier, {}, folded, folded)) {
        continue;
      }
      // A linker may rewrite these few so that they need no GOT entry.
      const Form form = instruction_.form;
      if (kind == RelocationKind::X64GotEntry32 &&
          (form == Form::Mov || form == Form::CallIndirect || form == Form::JumpIndirect)) {
        return encoding.has_rex ? RelocationKind::X64GotLoad32 : RelocationKind::X64GotUse32;
      }
      return kind;
    }
    if (!value.modifier.empty()) {
      assembler_.complain(fmt::format("'@{}' is not supported", value.modifier));
    }
    return plain;
  }

  /// The distance from the instruction's end to `target`; or 0, with a relocation of the field.
  int64_t from_end(Value target, RelocationKind kind, unsigned field, Encoding encoding) {
    if (const std::optional<int64_t> distance = assembler_.distance_to(target)) {
      return *distance - encoding.size;
    }
    target.constant =
        static_cast<int64_t>(static_cast<uint64_t>(target.constant) + field - encoding.size);
    assembler_.relocate(kind_for(target, kind, encoding), target, field);
    return 0;
  }

  void place_displacement(Encoding encoding) {
    if (instruction_.rm.base == RegMem::instruction_pointer) {
      instruction_.rm.displacement = static_cast<int32_t>(from_end(
          displacement_, RelocationKind::Relative32, encoding.displacement_offset, encoding));
    } else {
      assembler_.relocate(kind_for(displacement_, RelocationKind::X64Signed32, encoding),
                          displacement_, encoding.displacement_offset);
    }
  }

  Assembler& assembler_;
  const ParsedInstruction& parsed_;
  const FormInfo& form_;
  Instruction instruction_;
  Value displacement_;
  Value immediate_;
  bool register_gives_size_ = false;
  bool needs_rex_ = false;
};

}  // namespace

bool assemble_parsed(Assembler& assembler, const ParsedInstruction& parsed) {
  const std::span<const FormInfo> forms = all_forms();
  for (size_t row = 0; row < forms.size(); ++row) {
    if (forms[row].mnemonic[0] != parsed.mnemonic[0] ||
        !parsed.mnemonic.starts_with(forms[row].mnemonic)) {
      continue;
    }
    for (const unsigned size : {4, 8, 1, 2}) {
      Match match(assembler, parsed, static_cast<Form>(row), size);
      if ((sizes_of(forms[row].sizing) & size) != 0 && match.fits()) {
        match.append();
        return true;
      }
    }
  }
  return false;
}

bool is_mnemonic(std::string_view mnemonic) {
  return std::ranges::any_of(all_forms(), [&](const FormInfo& form) {
    if (!mnemonic.starts_with(form.mnemonic)) {
      return false;
    }
    const std::string_view rest = mnemonic.substr(form.mnemonic.size());
    return form.operands[0] == OperandForm::Condition ? find_condition(rest).has_value()
                                                      : rest.size() <= 1;
  });
}

}  // namespace kit::arch::x64
