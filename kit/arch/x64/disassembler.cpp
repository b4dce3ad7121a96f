// Prints one instruction in AT&T syntax.
#include <fmt/core.h>

#include <algorithm>

#include "kit/arch/x64/syntax.h"

namespace kit::arch::x64 {

using assembly::Decoded;
using assembly::Symbolizer;

namespace {

/// A long branch over less than this might be assembled short, were it not marked.
constexpr int64_t nearly_short_reach = 144;

std::string number_text(int64_t value) {
  constexpr int64_t largest_decimal = 1 << 16;
  return value > largest_decimal ? fmt::format("{:#x}", value) : std::to_string(value);
}

class Spelling {
 public:
  /// `start` is the offset of the instruction proper, past any prefix words and segment.
  Spelling(const Instruction& instruction, Encoding encoding, unsigned start,
           std::string_view segment, Symbolizer& symbolizer)
      : instruction_(instruction),
        form_(all_forms()[to_index(instruction.form)]),
        encoding_(encoding),
        start_(start),
        segment_(segment),
        symbolizer_(symbolizer) {}

  std::string text() {
    std::string mnemonic(form_.mnemonic);
    std::string operands;
    for (const OperandForm wanted : form_.operands) {
      if (wanted == OperandForm::Condition) {
        mnemonic += condition_names[to_index(instruction_.condition)];
      } else if (wanted != OperandForm::None && wanted != OperandForm::Implied) {
        operands = operand(wanted) + (operands.empty() ? "" : ", ") + operands;
      }
    }
    // `movd` has its size in its name.
    if (form_.mnemonic != "movd") {
      mnemonic += size_suffix(form_.sizing, instruction_.size);
    }
    const bool marks = is_longer_than_needed_ && symbolizer_.is_for_reassembly();
    return (marks ? "{disp32} " : "") + mnemonic + (operands.empty() ? "" : "\t") + operands;
  }

 private:
  std::string general(OperandForm wanted, uint8_t number) const {
    const auto size = static_cast<uint8_t>(register_size(form_, wanted, instruction_.size));
    return '%' +
           register_name({.number = number,
                          .size = size,
                          .is_high_byte = size == 1 && number >= 4 && instruction_.has_high_byte});
  }

  /// The field at `offset` as a symbol, if it is relocated.
  std::optional<std::string> relocated(unsigned offset, bool is_relative, bool is_call = false) {
    const obj::Relocation* relocation = symbolizer_.relocation(start_ + offset);
    if (relocation == nullptr) {
      return std::nullopt;
    }
    std::string text =
        symbolizer_.expression(*relocation, is_relative ? encoding_.size - offset : 0);
    for (const auto& [name, kind, formats] : relocation_modifiers) {
      if (kind == relocation->kind && !(is_call && kind == obj::RelocationKind::X64Call32)) {
        text = assembly::with_modifier(text, name);
      }
    }
    return text;
  }

  std::string memory() {
    const RegMem& rm = instruction_.rm;
    const bool is_relative = rm.base == RegMem::instruction_pointer;
    const bool has_registers = rm.base != RegMem::none || rm.index != RegMem::none;
    const bool is_wide = rm.wide_displacement || is_relative || rm.base == RegMem::none;
    std::string text(segment_);
    if (const auto symbol =
            is_wide ? relocated(encoding_.displacement_offset, is_relative) : std::nullopt) {
      text += *symbol;
    } else if (is_relative && symbolizer_.is_for_reassembly()) {
      text += symbolizer_.place(int64_t{start_} + encoding_.size + rm.displacement);
    } else {
      is_longer_than_needed_ = rm.wide_displacement && fits_signed(rm.displacement, 8);
      text += rm.displacement != 0 || !has_registers ? number_text(rm.displacement) : "";
    }
    if (is_relative || !has_registers) {
      return text + (is_relative ? "(%rip)" : "");
    }
    text += rm.base == RegMem::none ? "(" : "(%" + register_name({.number = rm.base});
    if (rm.index != RegMem::none) {
      text += fmt::format(",%{},{}", register_name({.number = rm.index}), 1U << rm.scale_log2);
    }
    return text + ')';
  }

  std::string trailing(OperandForm wanted) {
    const unsigned size = trailing_size(wanted, instruction_.size);
    const bool is_branch = wanted >= OperandForm::Relative8;
    const std::optional<std::string> symbol =
        size >= 4 ? relocated(encoding_.size - size, is_branch, is_branch) : std::nullopt;
    if (!is_branch) {
      const int64_t value = wanted == OperandForm::Byte
                                ? static_cast<uint8_t>(instruction_.immediate)
                                : instruction_.immediate;
      return '$' + symbol.value_or(number_text(value));
    }
    is_longer_than_needed_ = !symbol && size == 4 && instruction_.form != Form::Call &&
                             std::abs(instruction_.immediate) < nearly_short_reach;
    return symbol ? *symbol
                  : symbolizer_.place(int64_t{start_} + encoding_.size + instruction_.immediate);
  }

  std::string operand(OperandForm wanted) {
    using enum OperandForm;
    const auto& rm = instruction_.rm;
    switch (wanted) {
      case Reg:
      case OpcodeReg:
        return general(wanted, instruction_.reg);
      case Accumulator:
      case Cl:
        return general(wanted, wanted == Cl ? 1 : 0);
      case Xmm:
        return fmt::format("%xmm{}", instruction_.reg);
      case XmmMem:
      case XmmOnly:
        return rm.is_memory ? memory() : fmt::format("%xmm{}", rm.base);
      case St:
        return fmt::format("%st({})", rm.base);
      case StackTop:
        return "%st";
      default:
        if (wanted >= Byte) {
          return trailing(wanted);
        }
        return (wanted == Pointer ? "*" : "") +
               (rm.is_memory ? memory() : general(wanted, rm.base));
    }
  }

  const Instruction& instruction_;
  const FormInfo& form_;
  Encoding encoding_;
  unsigned start_;
  std::string_view segment_;
  Symbolizer& symbolizer_;
  bool is_longer_than_needed_ = false;
};

}  // namespace

Decoded disassemble(std::span<const uint8_t> bytes, Symbolizer& symbolizer) {
  std::string words;
  for (unsigned start = 0; start < std::min<size_t>(bytes.size(), longest_instruction); ++start) {
    const auto first = static_cast<Prefix>(bytes[start]);
    const bool has_segment = first == Prefix::Fs || first == Prefix::Gs;
    const unsigned proper = start + (has_segment ? 1 : 0);
    if (const auto decoded = decode(bytes.subspan(proper));
        decoded && (!has_segment || decoded->first.rm.is_memory)) {
      const std::string_view segment = first == Prefix::Fs ? "%fs:" : "%gs:";
      return {proper + decoded->second.size,
              words + Spelling(decoded->first, decoded->second, proper, has_segment ? segment : "",
                               symbolizer)
                          .text()};
    }
    const auto* word =
        std::ranges::find(prefix_words, first, &std::pair<std::string_view, Prefix>::second);
    if (word == std::end(prefix_words)) {
      break;
    }
    words.append(word->first).append(" ");
  }
  return {};
}

}  // namespace kit::arch::x64
