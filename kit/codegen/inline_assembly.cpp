#include "kit/codegen/inline_assembly.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "kit/cg/unsupported.h"
#include "kit/codegen/calls.h"
#include "kit/support/diagnostic.h"

namespace kit::codegen {

using ir::Type;

namespace {

bool is_one_of(char letter, std::string_view letters) {
  return letters.find(letter) != std::string_view::npos;
}

/// Takes the number that `text` starts with; `SIZE_MAX` if there is none.
size_t take_number(std::string_view& text) {
  size_t number = SIZE_MAX;
  text.remove_prefix(std::from_chars(text.data(), text.data() + text.size(), number).ptr -
                     text.data());
  return number;
}

/// Takes `N` or `[name]`, and gives the operand's index; past the end if there is none.
size_t take_reference(std::string_view& text, const ir::AssemblyBlock& block) {
  const size_t close = text.find(']');
  if (!text.starts_with('[') || close == std::string_view::npos) {
    return take_number(text);
  }
  const auto found =
      std::ranges::find(block.operands, text.substr(1, close - 1), &ir::AssemblyOperand::name);
  text.remove_prefix(close + 1);
  return found - block.operands.begin();
}

}  // namespace

InlineAssembly::InlineAssembly(ObjectBuilder& objects, Frame& frame, ir::AssemblyId block,
                               std::span<const AssemblyArgument> arguments, SourceLocation location)
    : objects_(objects),
      registers_(objects.backend().registers),
      frame_(frame),
      syntax_(objects.backend().inline_syntax),
      block_(objects.module().assembly_blocks()[block]),
      location_(location),
      operands_(arguments.size()) {
  if (syntax_ == nullptr) {
    cg::fail_unsupported_at(objects.module(), location, "inline assembly on this target");
  }
  // The text may call or push.
  frame.makes_calls |= !block_.text.empty();
  RegisterSet clobbered;
  for (const std::string_view name : block_.clobbers) {
    if (const Register reg = syntax_->find_register(name); reg != Register::None) {
      clobbered |= reg;
    }
  }
  std::vector<Choices> choices;
  for (size_t index = 0; index < arguments.size(); ++index) {
    choices.push_back(read_constraint(index, arguments[index]));
    place_without_choice(index, arguments[index], choices.back());
  }
  for (size_t index = 0; index < arguments.size(); ++index) {
    if (choices[index].tied != SIZE_MAX) {
      operands_[index].reg = operands_[choices[index].tied].reg;
    } else if (operands_[index].place != OperandPlace::Constant &&
               operands_[index].reg == Register::None) {
      choose_register(index, choices[index].registers, clobbered);
    }
  }
  used_ |= clobbered;
  for_each_register(used_ & registers_.callee_saved, [&](Register reg) {
    // Microsoft's convention keeps all of a vector register.
    const Type floats =
        frame.layout->convention == ir::Convention::Microsoft ? Type::F128 : Type::F64;
    const Type type = class_of(reg) == RegisterClass::Float ? floats : Type::I64;
    const uint32_t size = ir::bit_width(type) / 8;
    saves_.push_back({Source::at(frame.add_slot(size, size), type), Source::in(reg, type)});
  });
}

void InlineAssembly::refuse(std::string_view message) const {
  throw Failure({.message = std::string(message),
                 .file = std::string(objects_.module().files()[location_.file]),
                 .line = location_.line,
                 .column = location_.column});
}

bool InlineAssembly::is_output(size_t index) const {
  const std::string_view constraint = block_.operands[index].constraint;
  return constraint.starts_with('=') || constraint.starts_with('+');
}

bool InlineAssembly::is_register_output(size_t index) const {
  return is_output(index) && operands_[index].place == OperandPlace::Register;
}

InlineAssembly::Choices InlineAssembly::read_constraint(size_t index,
                                                        const AssemblyArgument& argument) const {
  Choices choices;
  const bool is_number = argument.constant.is_immediate();
  // Of several alternatives, the first is taken.
  std::string_view rest =
      block_.operands[index].constraint.substr(0, block_.operands[index].constraint.find(','));
  while (!rest.empty()) {
    const char letter = rest[0];
    if (is_one_of(letter, "[0123456789")) {
      choices.tied = take_reference(rest, block_);
      if (choices.tied >= index || !is_register_output(choices.tied)) {
        refuse("a matching constraint must name an output that is in a register");
      }
      continue;
    }
    rest.remove_prefix(1);
    const auto own = std::ranges::find(syntax_->letters, letter, &ConstraintLetter::letter);
    if (own != syntax_->letters.end()) {
      choices.registers |= own->registers;
      choices.memory |= own->place == OperandPlace::Memory;
      choices.constant |= own->place == OperandPlace::Constant && is_number &&
                          own->accepts(argument.constant.immediate);
    } else if (is_one_of(letter, "rpmoinsgX")) {
      choices.registers |=
          is_one_of(letter, "rpgX") ? set_of(registers_.integers.allocatable) : RegisterSet();
      choices.memory |= is_one_of(letter, "mogX");
      choices.constant |=
          is_one_of(letter, is_number ? "ingX" : "is") && !argument.constant.is_none();
    } else if (!is_one_of(letter, "=+&%?!* ")) {
      cg::fail_unsupported_at(objects_.module(), location_,
                              fmt::format("the constraint '{}'", letter));
    }
  }
  return choices;
}

/// Settles an operand's place, and its register if it has only one candidate.
void InlineAssembly::place_without_choice(size_t index, const AssemblyArgument& argument,
                                          Choices& choices) {
  const ir::AssemblyOperand& declared = block_.operands[index];
  PlacedOperand& operand = operands_[index];
  operand.type = machine_type(argument.type);
  if (argument.type == Type::Void && (choices.memory || is_output(index))) {
    operand.place = OperandPlace::Memory;
    choices.registers = set_of(registers_.integers.allocatable);
    return;
  }
  operand.type = argument.type == Type::Void ? Type::I64 : operand.type;
  if (choices.constant && choices.tied == SIZE_MAX && declared.fixed_register.empty()) {
    const Source& value = argument.constant;
    operand.place = OperandPlace::Constant;
    operand.constant =
        value.is_immediate()
            ? std::to_string(value.immediate)
            : fmt::format("{}{:+}", objects_.object().symbols[value.address.symbol].name,
                          value.address.displacement);
    return;
  }
  if (!ir::is_register_type(operand.type)) {
    cg::fail_unsupported_at(objects_.module(), location_,
                            "an assembly operand that is wider than a register");
  }
  if (!declared.fixed_register.empty() && choices.tied == SIZE_MAX) {
    const Register named = syntax_->find_register(declared.fixed_register);
    if (named == Register::None ||
        !set_of(registers_.bank(class_of(named)).allocatable).has(named)) {
      cg::fail_unsupported_at(objects_.module(), location_,
                              fmt::format("a register variable in '{}'", declared.fixed_register));
    }
    choices.registers = named;
  }
  if (std::has_single_bit(choices.registers.bits()) && choices.tied == SIZE_MAX) {
    operand.reg = static_cast<Register>(std::countr_zero(choices.registers.bits()));
    used_ |= operand.reg;
  }
}

void InlineAssembly::choose_register(size_t index, RegisterSet candidates, RegisterSet clobbered) {
  const RegisterSet free = candidates.without(used_ | clobbered | registers_.frame_pointer);
  const bool wants_float =
      operands_[index].place == OperandPlace::Register && ir::is_float(operands_[index].type);
  for (const bool floats : {wants_float, !wants_float}) {
    for (const Register reg : (floats ? registers_.floats : registers_.integers).allocatable) {
      if (free.has(reg)) {
        operands_[index].reg = reg;
        used_ |= reg;
        return;
      }
    }
  }
  refuse(fmt::format("the constraint '{}' of assembly operand {} cannot be met",
                     block_.operands[index].constraint, index));
}

/// `rest` is what follows a `%`.
std::string InlineAssembly::spell_reference(std::string_view& rest) const {
  const char first = rest.empty() ? '\0' : rest[0];
  const bool has_modifier = (first >= 'a' && first <= 'z') || (first >= 'A' && first <= 'Z');
  if (has_modifier || is_one_of(first, "%{|}=")) {
    rest.remove_prefix(1);
  }
  if (is_one_of(first, "%{|}=")) {
    return first == '=' ? std::to_string(objects_.object().symbols.limit()) : std::string(1, first);
  }
  const size_t index = take_reference(rest, block_);
  if (index >= operands_.size()) {
    refuse("a '%' in the assembly text names no operand");
  }
  const PlacedOperand& operand = operands_[index];
  if (operand.place == OperandPlace::Constant && (first == 'c' || first == 'n')) {
    return first == 'c' ? operand.constant : fmt::format("-({})", operand.constant);
  }
  std::string text = syntax_->spell(operand, has_modifier ? first : '\0');
  if (text.empty()) {
    cg::fail_unsupported_at(objects_.module(), location_,
                            fmt::format("the modifier '{}' on assembly operand {}", first, index));
  }
  return text;
}

std::string InlineAssembly::fill_in_text() const {
  std::string text;
  for (std::string_view rest = block_.text; !rest.empty();) {
    const char character = rest[0];
    rest.remove_prefix(1);
    if (character == '%') {
      text += spell_reference(rest);
    } else if (!syntax_->has_dialects || !is_one_of(character, "{|}")) {
      text += character;
    } else if (character == '|') {
      rest.remove_prefix(std::min(rest.find('}'), rest.size()));
    }
  }
  return text;
}

void InlineAssembly::emit(Emitter& emitter, ParallelMove& moves,
                          std::span<const Source> sources) const {
  if (frame_.uses_frame_pointer && used_.has(registers_.frame_pointer)) {
    refuse("the assembly uses the frame pointer, which this function needs");
  }
  for (const Move& save : saves_) {
    moves.emit_one(save.to, save.from);
  }
  RegisterSet loaded;
  for (size_t index = 0; index < operands_.size(); ++index) {
    const PlacedOperand& operand = operands_[index];
    const bool is_only_written =
        is_register_output(index) && block_.operands[index].constraint.starts_with('=');
    if (operand.place == OperandPlace::Constant || is_only_written) {
      continue;
    }
    if (loaded.has(operand.reg)) {
      refuse("two inputs of the assembly need the same register");
    }
    loaded |= operand.reg;
    const Type type = operand.place == OperandPlace::Memory ? Type::I64 : operand.type;
    moves.add(Source::in(operand.reg, type), sources[index].as(type));
  }
  moves.emit();
  const std::string text = fill_in_text();
  try {
    if (!text.empty()) {
      emitter.splice(syntax_->assemble(text, *emitter.objects().backend().target));
    }
  } catch (const Failure& failure) {
    Diagnostic error = failure.diagnostic();
    const size_t indent =
        std::min(error.source_line.find_first_not_of(" \t"), error.source_line.size());
    error.message +=
        error.source_line.empty() ? "" : fmt::format(", in '{}'", error.source_line.substr(indent));
    throw Failure({error.severity, error.message,
                   std::string(objects_.module().files()[location_.file]), location_.line,
                   location_.column});
  }
  for (size_t index = 0; index < operands_.size(); ++index) {
    if (is_register_output(index)) {
      moves.emit_one(sources[index], Source::in(operands_[index].reg, operands_[index].type));
    }
  }
  for (const Move& save : saves_) {
    moves.emit_one(save.from, save.to);
  }
}

void add_file_scope_assembly(ObjectBuilder& objects, std::string_view text) {
  const InlineSyntax* syntax = objects.backend().inline_syntax;
  if (syntax == nullptr) {
    fail_unsupported("file-scope assembly on this target");
  }
  objects.merge(syntax->assemble(text, *objects.backend().target));
}

}  // namespace kit::codegen
