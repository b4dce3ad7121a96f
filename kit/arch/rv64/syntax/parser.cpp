// Reads one instruction, by trying each spelling that has its mnemonic.
#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "kit/arch/rv64/sequences.h"
#include "kit/arch/rv64/syntax/output.h"
#include "kit/arch/rv64/syntax/spellings.h"
#include "kit/arch/rv64/syntax/syntax.h"

namespace kit::arch::rv64 {

using assembly::Assembler;
using assembly::Cursor;
using assembly::Value;
using obj::RelocationKind;

namespace {

constexpr unsigned upper_bits = 20;

struct Candidate {
  Spelling spelling;
  /// Set if the mnemonic insists on one compressed encoding.
  const Row* compressed = nullptr;

  std::string_view mnemonic() const { return spelling.mnemonic; }
};

/// A row comes before its aliases, so that a register is never taken for a symbol.
std::vector<Candidate> sort_candidates() {
  std::vector<Candidate> candidates;
  for (const Row& row : full_rows()) {
    candidates.push_back({spelling_of(row)});
  }
  for (const Row& row : compressed_rows()) {
    candidates.push_back({spelling_of(row), &row});
  }
  for (const std::span<const Spelling> aliases : {printed_aliases(), unprinted_aliases()}) {
    for (const Spelling& alias : aliases) {
      candidates.push_back({alias});
    }
  }
  std::ranges::stable_sort(candidates, {}, &Candidate::mnemonic);
  return candidates;
}

std::span<const Candidate> candidates_for(std::string_view mnemonic) {
  static const std::vector<Candidate> candidates = sort_candidates();
  return std::ranges::equal_range(candidates, mnemonic, {}, &Candidate::mnemonic);
}

/// Takes `.aq` or the like off the end of an atomic's mnemonic.
uint8_t take_ordering(std::string_view& mnemonic) {
  for (uint8_t bits = std::size(ordering_suffixes) - 1; bits != 0; --bits) {
    if (mnemonic.ends_with(ordering_suffixes[bits])) {
      mnemonic.remove_suffix(ordering_suffixes[bits].size());
      return bits;
    }
  }
  return 0;
}

/// Whether `(register)` comes next, as opposed to an expression in parentheses.
bool starts_base(Cursor cursor) {
  return cursor.accept('(') && accept_register(cursor, false) && cursor.accept(')');
}

/// One try at reading the operands as those of one spelling.
class Attempt {
 public:
  Attempt(Assembler& assembler, Cursor cursor, const Candidate& candidate)
      : assembler_(&assembler),
        candidate_(&candidate),
        cursor_(cursor),
        instruction_(candidate.spelling.implied) {}

  bool read(uint8_t ordering);
  /// Appends what was read, and gives the place after it.
  Cursor append();
  bool got_further_than(const Attempt& other) const { return progress_ > other.progress_; }
  [[noreturn]] void fail() { cursor_.fail(fmt::format("expected {}", expected_)); }

 private:
  bool lacks(std::string_view expected) {
    expected_ = expected;
    return false;
  }
  bool read_operand(const Operand& operand);
  bool read_register(const Operand& operand);
  bool read_base(const Operand& operand);
  bool read_name(const Operand& operand, std::span<const std::string_view> names,
                 std::string_view expected);
  bool read_number(const Operand& operand);
  void read_modifier(Form place);
  bool read_access_to_symbol();
  void set_number(const Operand& operand, int64_t number);
  void append_compressed(const Row& row);

  Assembler* assembler_;
  const Candidate* candidate_;
  Cursor cursor_;
  Instruction instruction_;
  /// The label, or what `relocation_` is for.
  Value value_;
  RelocationKind relocation_ = RelocationKind::None;
  bool has_label_ = false;
  /// The address is a bare symbol, which takes an `auipc` as well.
  bool accesses_symbol_ = false;
  /// Told only if this spelling is the one taken.
  std::string complaint_;
  unsigned progress_ = 0;
  std::string_view expected_;
};

bool Attempt::read(uint8_t ordering) {
  for (const Operand& operand : candidate_->spelling.operands) {
    const bool is_rounding =
        operand.syntax == Syntax::Rounding || operand.syntax == Syntax::ExactRounding;
    if (operand.syntax == Syntax::None) {
      set_value(instruction_, operand.slot, operand.bias);
    } else if (operand.syntax == Syntax::Ordering) {
      instruction_.mode = ordering;
    } else if (is_rounding && cursor_.at_end()) {
      instruction_.mode = usual_rounding(operand.syntax);
    } else if (progress_ != 0 && operand.syntax != Syntax::Base && !cursor_.accept(',')) {
      return lacks("',' and another operand");
    } else if (read_operand(operand)) {
      ++progress_;
    } else {
      return false;
    }
  }
  if (instruction_.form == Form::Add && cursor_.accept(',')) {
    cursor_.expect('%');
    read_modifier(Form::Add);
  }
  return cursor_.at_end() || lacks("the end of the statement");
}

bool Attempt::read_operand(const Operand& operand) {
  switch (operand.syntax) {
    case Syntax::Integer:
    case Syntax::Float:
      return read_register(operand);
    case Syntax::Pointer:
      cursor_.accept('0');
      return read_base(operand);
    case Syntax::Base:
      return cursor_.peek() != '(' && value_.symbol != obj::SymbolId::None ? read_access_to_symbol()
                                                                           : read_base(operand);
    case Syntax::Offset:
      return starts_base(cursor_) || read_number(operand);
    case Syntax::Label:
      has_label_ = true;
      value_ = assembler_->expression(cursor_);
      return true;
    case Syntax::Rounding:
    case Syntax::ExactRounding:
      return read_name(operand, rounding_names, "a rounding mode");
    case Syntax::FenceSet:
      return read_name(operand, fence_set_names, "some of the letters 'iorw', in that order");
    case Syntax::ControlRegister:
      for (const auto [name, number] : control_register_names) {
        if (Cursor after = cursor_; after.word() == name) {
          cursor_ = after;
          instruction_.immediate = number;
          return true;
        }
      }
      return read_number(operand);
    default:
      return read_number(operand);
  }
}

bool Attempt::read_register(const Operand& operand) {
  const bool is_float = operand.syntax == Syntax::Float;
  Cursor after = cursor_;
  const std::optional<uint8_t> number = accept_register(after, is_float);
  if (!number) {
    return lacks(is_float ? "a float register" : "an integer register");
  }
  if (!fits(operand, *number)) {
    return lacks("a register that this compressed instruction can name");
  }
  cursor_ = after;
  set_value(instruction_, operand.slot, *number);
  return true;
}

bool Attempt::read_base(const Operand& operand) {
  if (!cursor_.accept('(')) {
    return lacks("'(' and a register");
  }
  return read_register(operand) && (cursor_.accept(')') || lacks("')'"));
}

bool Attempt::read_name(const Operand& operand, std::span<const std::string_view> names,
                        std::string_view expected) {
  Cursor after = cursor_;
  const auto found = std::ranges::find(names, after.word());
  if (found == names.end() || found->empty()) {
    return lacks(expected);
  }
  cursor_ = after;
  set_value(instruction_, operand.slot, static_cast<int32_t>(found - names.begin()));
  return true;
}

bool Attempt::read_number(const Operand& operand) {
  const bool may_be_symbol = operand.syntax == Syntax::Offset && instruction_.form != Form::Jalr;
  if (Cursor after = cursor_;
      cursor_.at_end() || (!may_be_symbol && accept_register(after, false))) {
    return lacks("a number");
  }
  const bool is_upper = operand.syntax == Syntax::Upper;
  if (operand.is_signed && candidate_->compressed == nullptr && cursor_.accept('%')) {
    read_modifier(is_upper ? instruction_.form : Form::Addi);
    return true;
  }
  value_ = assembler_->expression(cursor_);
  if (!value_.is_constant()) {
    complaint_ = "expected a number; an address needs an operator such as '%lo'";
  } else if (is_upper && !fits_unsigned(value_.constant, upper_bits)) {
    complaint_ = fmt::format("{} does not fit in {} unsigned bits", value_.constant, upper_bits);
  } else {
    set_number(operand, is_upper ? sign_extend(value_.constant, upper_bits) << immediate_bits
                                 : value_.constant);
  }
  return true;
}

void Attempt::set_number(const Operand& operand, int64_t number) {
  if (fits(operand, number)) {
    set_value(instruction_, operand.slot, static_cast<int32_t>(number));
  } else {
    complaint_ =
        fmt::format("'{}' cannot take the number {}", candidate_->mnemonic(), value_.constant);
  }
}

/// What follows a `%`. `place` is as `Modifier::form`.
void Attempt::read_modifier(Form place) {
  Cursor start = cursor_;
  const std::string_view name = cursor_.word();
  const auto modifier = std::ranges::find(modifiers(), name, &Modifier::name);
  if (modifier == modifiers().end() || modifier->form != place) {
    start.fail(fmt::format("'{}' cannot take '%{}'", candidate_->mnemonic(), name));
  }
  cursor_.expect('(');
  value_ = assembler_->expression(cursor_);
  cursor_.expect(')');
  if (value_.is_constant() && modifier->kind == RelocationKind::Rv64High20) {
    instruction_.immediate = static_cast<int32_t>(high_part(value_.constant));
  } else if (value_.is_constant() && modifier->kind == RelocationKind::Rv64Low12) {
    instruction_.immediate = low_part(value_.constant);
  } else {
    relocation_ = is_store(instruction_.form) ? modifier->kind_in_store : modifier->kind;
  }
}

/// `ld a0, symbol`; or, where the result cannot hold the address, `sd a0, symbol, t0`.
bool Attempt::read_access_to_symbol() {
  if (relocation_ != RelocationKind::None || candidate_->compressed != nullptr ||
      instruction_.form == Form::Jalr) {
    return lacks("'(' and a register");
  }
  instruction_.rs1 = instruction_.rd;
  if (is_store(instruction_.form) || candidate_->spelling.operands[0].syntax == Syntax::Float) {
    if (!cursor_.accept(',')) {
      return lacks("',' and a register for the symbol's address");
    }
    instruction_.rs1 = expect_integer_register(cursor_);
  }
  accesses_symbol_ = true;
  return true;
}

void Attempt::append_compressed(const Row& row) {
  if (has_label_) {
    const std::optional<int64_t> distance =
        value_.is_constant() ? value_.constant : assembler_->distance_to(value_);
    if (!distance) {
      assembler_->relocate(is_branch(row.form) ? RelocationKind::Rv64CompressedBranch
                                               : RelocationKind::Rv64CompressedJump,
                           value_);
    }
    instruction_.immediate =
        static_cast<int32_t>(std::clamp<int64_t>(distance.value_or(0), INT32_MIN, INT32_MAX));
  }
  const std::optional<uint32_t> word = encode(row, instruction_);
  if (!word || relocation_ != RelocationKind::None) {
    assembler_->complain(fmt::format("an operand of '{}' is out of range", row.mnemonic));
  }
  assembler_->append(word.value_or(0), compressed_size);
}

Cursor Attempt::append() {
  Output output(*assembler_);
  if (!complaint_.empty() && !accesses_symbol_) {
    assembler_->complain(complaint_);
  }
  if (candidate_->compressed != nullptr) {
    append_compressed(*candidate_->compressed);
  } else if (has_label_) {
    output.append_jump(instruction_, value_);
  } else if (accesses_symbol_) {
    output.append_relative(instruction_, RelocationKind::Rv64RelativeHigh20, value_);
  } else if (relocation_ != RelocationKind::None) {
    output.append_relocated(instruction_, relocation_, value_);
  } else {
    // A number may be the distance between two labels, which depends on this size.
    const bool is_settled = complaint_.empty();
    output.append(
        instruction_,
        assembler_->grow(!is_settled || compress(instruction_) ? compressed_size : full_size));
  }
  return cursor_;
}

}  // namespace

void assemble_instruction(Assembler& assembler, Cursor& cursor) {
  Cursor start = cursor;
  const std::string_view written = cursor.word();
  const std::string lowered = assembly::lower_case(written);
  std::string_view mnemonic = lowered;
  if (Output(assembler).read_pseudo_instruction(mnemonic, cursor)) {
    return;
  }
  const uint8_t ordering = take_ordering(mnemonic);
  std::optional<Attempt> best;
  for (const Candidate& candidate : candidates_for(mnemonic)) {
    if (ordering != 0 && candidate.spelling.operands[0].syntax != Syntax::Ordering) {
      continue;
    }
    Attempt attempt(assembler, cursor, candidate);
    if (attempt.read(ordering)) {
      cursor = attempt.append();
      return;
    }
    if (!best || attempt.got_further_than(*best)) {
      best = attempt;
    }
  }
  if (!best) {
    start.fail(written.empty() ? "expected an instruction"
                               : fmt::format("RV64GC has no instruction '{}'", written));
  }
  best->fail();
}

}  // namespace kit::arch::rv64
