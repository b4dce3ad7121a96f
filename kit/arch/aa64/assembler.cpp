// From text to words.
//
// Each row with the mnemonic is tried in turn, and its operands say what to read next. That is how
// `bl x1` can call a function named x1.
#include "kit/asm/assembler.h"

#include <fmt/core.h>

#include <bit>
#include <charconv>

#include "kit/arch/aa64/syntax.h"
#include "kit/support/bits.h"

namespace kit::arch::aa64 {

using assembly::Assembler;
using assembly::Cursor;

namespace {

/// How close a row came to fitting. The closest gives the error message.
enum class Fit : uint8_t { UnknownMnemonic, WrongOperands, WrongRelocation, OutOfRange, Exact };

/// Reads the operands of one row, and then finds the variant that they fit.
class Attempt {
 public:
  Attempt(Assembler& assembler, Cursor cursor, const FormInfo& form)
      : assembler_(assembler), cursor_(cursor), instruction_{&form} {}

  /// `condition` is that of a conditional branch's mnemonic. An exact fit is appended.
  Fit run(std::optional<int64_t> condition);
  const Cursor& cursor() const { return cursor_; }

 private:
  /// An operand whose value is for the linker to find.
  struct Reference {
    size_t index;
    std::string prefix;
    assembly::Value target;
  };

  bool read_operand(size_t index, bool is_first);
  bool read_value(size_t index);
  bool read_list_end(RegisterName first, unsigned count);
  bool read_number(size_t index);
  bool read_float(size_t index);
  bool read_modifier(size_t index);
  bool registers_fit() const;
  Fit append_variant();

  Assembler& assembler_;
  Cursor cursor_;
  Instruction instruction_;
  std::array<RegisterName, most_operands> registers_;
  std::optional<Reference> reference_;
};

bool Attempt::read_number(size_t index) {
  const bool is_label = instruction_.form->operands[index].syntax == Syntax::Label;
  const bool is_marked = cursor_.accept('#');
  std::string prefix;
  if (cursor_.accept(':')) {
    prefix = lower_case(cursor_.word());
    cursor_.expect(':');
  } else if (cursor_.peek() == '[' || cursor_.peek() == '{' || cursor_.at_end() ||
             (!is_marked && !is_label && parse_register(lower_case(Cursor(cursor_).word())))) {
    return false;
  }
  const assembly::Value value = assembler_.expression(cursor_);
  if (!value.modifier.empty()) {
    prefix.append("@").append(lower_case(value.modifier));
  }
  std::optional<int64_t> known;
  if (prefix.empty() && value.is_constant()) {
    known = value.constant;
  } else if (prefix.empty() && is_label && instruction_.form != &info(Form::Adrp)) {
    known = assembler_.distance_to(value);
  }
  instruction_.values[index] = known.value_or(0);
  if (!known) {
    reference_ = {index, prefix, value};
  }
  return true;
}

bool Attempt::read_float(size_t index) {
  cursor_.accept('#');
  const std::string_view text = cursor_.until(",");
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  instruction_.values[index] = std::bit_cast<int64_t>(number);
  return error == std::errc() && end == text.data() + text.size();
}

bool Attempt::read_modifier(size_t index) {
  if (!cursor_.accept(',')) {
    return true;
  }
  const std::optional<int64_t> kind = parse_name(Syntax::Modifier, lower_case(cursor_.word()));
  if (!kind) {
    return false;
  }
  Modifier modifier{static_cast<ModifierKind>(*kind)};
  if (!cursor_.at_end() && cursor_.peek() != ']') {
    cursor_.accept('#');
    const int64_t amount = assembler_.constant(cursor_);
    modifier.amount = fits_unsigned(amount, 8) ? amount : UINT8_MAX;
    modifier.shows_amount = true;
  }
  instruction_.values[index] = modifier.value();
  return modifier.shows_amount || modifier.kind > ModifierKind::Ror;
}

/// After the first register of `{v0.4s, v1.4s}` or of `{v0.4s - v1.4s}`.
bool Attempt::read_list_end(RegisterName first, unsigned count) {
  const auto is_next = [&](unsigned member) {
    return parse_register(lower_case(cursor_.word())) == first.advanced(member);
  };
  if (cursor_.accept('-')) {
    return is_next(count - 1) && cursor_.accept('}');
  }
  for (unsigned member = 1; member < count; ++member) {
    if (!cursor_.accept(',') || !is_next(member)) {
      return false;
    }
  }
  return cursor_.accept('}');
}

bool Attempt::read_value(size_t index) {
  const Syntax syntax = instruction_.form->operands[index].syntax;
  const unsigned list_size = instruction_.form->operands[index].list_size;
  if (list_size != 0 && !cursor_.accept('{')) {
    return false;
  }
  if (is_register(syntax)) {
    const std::optional<RegisterName> name = parse_register(lower_case(cursor_.word()));
    registers_[index] = name.value_or(RegisterName());
    instruction_.values[index] = registers_[index].number;
    return name && (list_size == 0 || read_list_end(*name, list_size));
  }
  if (syntax >= Syntax::Condition && syntax <= Syntax::SystemRegister && cursor_.peek() != '#') {
    const std::optional<int64_t> value = parse_name(syntax, lower_case(cursor_.word()));
    instruction_.values[index] = value.value_or(0);
    return value.has_value();
  }
  return syntax == Syntax::FloatImmediate ? read_float(index) : read_number(index);
}

bool Attempt::read_operand(size_t index, bool is_first) {
  const auto after_comma = [&] { return cursor_.accept(',') && read_value(index); };
  switch (instruction_.form->operands[index].syntax) {
    case Syntax::None:
      return true;
    case Syntax::LaneIndex:
      return cursor_.accept('[') && read_value(index) && cursor_.accept(']');
    case Syntax::Modifier:
      return read_modifier(index);
    case Syntax::Base:
      return cursor_.accept(',') && cursor_.accept('[') && read_value(index) &&
             (index + 1 < most_operands || cursor_.accept(']'));
    case Syntax::Offset:
      return cursor_.accept(']') || (after_comma() && cursor_.accept(']'));
    case Syntax::PreOffset:
      return after_comma() && cursor_.accept(']') && cursor_.accept('!');
    case Syntax::PostOffset:
    case Syntax::PostIndex:
      return cursor_.accept(']') && after_comma();
    case Syntax::IndexModifier:
      return read_modifier(index) && cursor_.accept(']');
    default:
      return is_first ? read_value(index) : after_comma();
  }
}

bool Attempt::registers_fit() const {
  for (size_t index = 0; index < most_operands; ++index) {
    const Syntax syntax = instruction_.form->operands[index].syntax;
    if (!is_register(syntax)) {
      continue;
    }
    RegisterName expected = register_name(instruction_, index);
    // Naming the whole register is harmless where the next operand says how much of it counts.
    const bool may_be_whole = syntax == Syntax::Tested || (syntax == Syntax::Extended &&
                                                           instruction_.variant->integer_size == 8);
    if (may_be_whole && registers_[index].bank == 'x') {
      expected.bank = 'x';
    }
    if (expected != registers_[index]) {
      return false;
    }
  }
  return true;
}

Fit Attempt::append_variant() {
  Instruction instruction = instruction_;
  const RelocationSpelling* relocation = nullptr;
  if (reference_) {
    const Site site = site_of(*instruction.form, *instruction.variant, reference_->index);
    for (const RelocationSpelling& row : relocation_spellings(assembler_.object_format())) {
      relocation =
          row.site == site && lower_case(row.prefix) == reference_->prefix ? &row : relocation;
    }
    if (relocation == nullptr) {
      return Fit::WrongRelocation;
    }
    if (relocation->shift != 0) {
      instruction.values[reference_->index + 1] =
          Modifier{ModifierKind::Lsl, relocation->shift}.value();
    }
  }
  // GCC writes a byte of a vector constant as a signed number.
  if (instruction.form == &info(Form::MoviBytes) && fits_signed(instruction.values[1], 8)) {
    instruction.values[1] &= UINT8_MAX;
  }
  const std::optional<uint32_t> word = encode(instruction);
  if (!word) {
    return Fit::OutOfRange;
  }
  if (relocation != nullptr) {
    assembler_.relocate(relocation->kind, reference_->target);
  }
  assembler_.append(*word, instruction_size);
  return Fit::Exact;
}

Fit Attempt::run(std::optional<int64_t> condition) {
  const size_t first = condition ? 1 : 0;
  instruction_.values[0] = condition.value_or(0);
  for (size_t index = first; index < most_operands; ++index) {
    if (!read_operand(index, index == first)) {
      return Fit::WrongOperands;
    }
  }
  if (!cursor_.at_end()) {
    return Fit::WrongOperands;
  }
  for (const Variant& variant : instruction_.form->variants) {
    instruction_.variant = &variant;
    if (registers_fit()) {
      return append_variant();
    }
  }
  return Fit::WrongOperands;
}

/// `b.eq`, or GCC's `beq`.
std::optional<int64_t> condition_in(std::string_view mnemonic) {
  if (!mnemonic.starts_with('b')) {
    return std::nullopt;
  }
  return parse_name(Syntax::Condition, mnemonic.substr(mnemonic.starts_with("b.") ? 2 : 1));
}

std::string describe(Fit fit, std::string_view mnemonic) {
  switch (fit) {
    case Fit::UnknownMnemonic:
      return fmt::format("unknown instruction '{}'", mnemonic);
    case Fit::WrongOperands:
      return fmt::format("'{}' does not take these operands", mnemonic);
    case Fit::WrongRelocation:
      return fmt::format("'{}' cannot take the address of a symbol in this way", mnemonic);
    default:
      return fmt::format("an operand of '{}' is out of range or misaligned", mnemonic);
  }
}

}  // namespace

void assemble(Assembler& assembler, Cursor& cursor) {
  const std::string mnemonic = lower_case(cursor.word());
  const std::optional<int64_t> condition = condition_in(mnemonic);
  Fit closest = Fit::UnknownMnemonic;
  for (const FormInfo& form : all_forms()) {
    if (&form == &info(Form::BranchIf) ? condition.has_value() : form.mnemonic == mnemonic) {
      Attempt attempt(assembler, cursor, form);
      closest = std::max(closest, attempt.run(condition));
      if (closest == Fit::Exact) {
        cursor = attempt.cursor();
        return;
      }
    }
  }
  // A later pass may know more, so the instruction keeps its room.
  assembler.complain(describe(closest, mnemonic));
  assembler.append(0, instruction_size);
  cursor.until("");
}

bool read_directive(Assembler& assembler, std::string_view name, Cursor& cursor) {
  if (name == ".inst") {
    do {
      assembler.append(assembler.constant(cursor), instruction_size);
    } while (cursor.accept(','));
  } else if (name == ".tlsdesccall" && assembler.object_format() == abi::ObjectFormat::Elf) {
    assembler.relocate(obj::RelocationKind::Aa64TlsDescriptorCall, assembler.expression(cursor));
  } else if (name == ".arch" || name == ".arch_extension" || name == ".cpu") {
    cursor.until("");
  } else {
    return read_unwind_directive(assembler, name, cursor);
  }
  return true;
}

uint8_t read_dwarf_register(Cursor& cursor) {
  Cursor start = cursor;
  const std::optional<RegisterName> name = parse_register(lower_case(cursor.word()));
  if (!name) {
    start.fail("expected a register");
  }
  return name->number + (name->is_integer() ? 0 : first_dwarf_float_register);
}

}  // namespace kit::arch::aa64
