#include "kit/asm/assembler.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "kit/asm/tables.h"
#include "kit/codegen/native_target.h"

namespace kit::assembly {

namespace {

constexpr uint32_t most_passes = 64;
/// An error costs its statement's length, which bounds how deep it is thrown from, and this much.
constexpr uint64_t least_error_cost = 16;
constexpr uint64_t largest_error_cost = uint64_t{1} << 20;

/// Adds the error's file and text, and follows the preprocessor's markers, `# 12 "name"`.
void locate(Diagnostic& error, std::string_view text, std::string_view path) {
  error.file = path;
  const uint32_t physical_line = error.line;
  for (uint32_t line = 1; line <= physical_line && !text.empty(); ++line) {
    const std::string_view content = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(content.size() + 1, text.size()));
    const size_t quote = content.find('"');
    uint32_t marked = 0;
    if (line == physical_line) {
      error.source_line = content;
    } else if (content.starts_with("# ") && quote != content.rfind('"') &&
               std::from_chars(content.begin() + 2, content.end(), marked).ptr + 1 ==
                   content.begin() + quote) {
      error.file = content.substr(quote + 1, content.rfind('"') - quote - 1);
      error.line = marked + (physical_line - line - 1);
    }
  }
}

}  // namespace

Assembler::Assembler(std::string_view text, const InstructionSet& instructions,
                     const Limits& limits)
    : instructions_(instructions),
      format_(obj::format_of(*instructions.backend->target)),
      text_(text),
      statements_(split_statements(text_, instructions.comment)),
      tables_(new Tables{{statements_, next_statement_, instructions.comment, limits}}),
      repeated_statements_(limits.statements, "macros and loops make", "statements"),
      section_bytes_(limits.data_bytes, "the sections would hold", "bytes") {
  object_.target = instructions.backend->target;
}

Assembler::~Assembler() = default;

obj::Object Assembler::run() {
  do {
    if (++pass_ > most_passes) {
      throw Failure(
          error_.value_or(Diagnostic{.message = "the addresses of the labels never settle"}));
    }
    run_pass();
  } while (!have_symbols_settled() || pass_ == 1);
  if (error_) {
    throw Failure(*error_);
  }
  finish_symbols();
  return std::move(object_);
}

void Assembler::run_pass() {
  for (const obj::SectionId id : object_.sections.ids()) {
    // The memory goes too, since the next pass may put the bytes in other sections.
    object_.sections[id].bytes = std::vector<uint8_t>();
    object_.sections[id].relocations.clear();
    object_.sections[id].zero_size = 0;
  }
  section_ = previous_section_ = usual_section(format_.sections.code);
  next_statement_ = statements_read_ = settings_ = 0;
  tables_->numbered_labels.clear();
  section_stack_.clear();
  frame_.reset();
  error_.reset();
  repeated_statements_.begin_pass();
  section_bytes_.begin_pass();
  tables_->expansions.begin_pass();
  do {
    while (next_statement_ < statements_.size()) {
      const Statement statement = statements_[next_statement_++];
      ++statements_read_;
      history_.resize(std::max(history_.size(), statements_read_ + 1));
      drift_ = offset() - std::exchange(history_[statements_read_].offset, offset());
      try_statement(statement);
    }
    abandon_blocks();
  } while (tables_->expansions.leave());
  if (frame_) {
    const bool is_coff = object_format() == abi::ObjectFormat::Coff;
    note_missing(is_coff ? ".seh_endproc" : ".cfi_endproc", statements_.size());
  }
}

bool Assembler::is_repeating() const {
  return !repetitions_.empty() || tables_->expansions.is_open();
}

void Assembler::try_statement(const Statement& statement) {
  Cursor cursor(statement.text, statement.column);
  try {
    repeated_statements_.spend(statements_read_ > statements_.size() ? 1 : 0);
    read_statement(cursor);
  } catch (const Overrun& overrun) {
    Diagnostic error = overrun.diagnostic();
    error.line = statement.line;
    error.column = statement.column;
    throw Failure(std::move(error));
  } catch (const Failure& failure) {
    note(failure.diagnostic());
    // In the first pass, any number of forward references may be errors.
    error_cost_ += pass_ > 1 || is_repeating() ? least_error_cost + statement.text.size() : 0;
    if (error_ && error_cost_ > largest_error_cost) {
      error_->message += " (the first of too many errors)";
      throw Failure(*error_);
    }
  }
}

void Assembler::read_statement(Cursor& cursor) {
  while (read_label(cursor)) {
  }
  if (cursor.at_end()) {
    return;
  }
  Cursor after_word = cursor;
  const std::string_view word = after_word.word();
  if (!word.empty() && after_word.accept('=')) {
    cursor = after_word;
    assign(symbol(word), cursor);
  } else if (tables_->expansions.call(word, after_word)) {
    cursor = after_word;
  } else if (word.starts_with('.')) {
    cursor = after_word;
    read_directive(word, cursor);
  } else {
    section().alignment =
        std::max<uint32_t>(section().alignment, instructions_.backend->instruction_alignment);
    instructions_.assemble(*this, cursor);
  }
  if (!cursor.at_end()) {
    cursor.fail("expected the end of the statement");
  }
}

void Assembler::note(Diagnostic error) {
  if (!error_) {
    const Statement& statement = statements_[next_statement_ - 1];
    error.line = statement.line;
    error.column = error.column == 0 ? statement.column : error.column;
    error_ = std::move(error);
  }
}

void Assembler::complain(std::string_view message) {
  note({.message = std::string(message)});
}

std::span<uint8_t> Assembler::extend(uint64_t count, bool is_blank) {
  obj::Section& current = section();
  if (count > INT64_MAX - current.size()) {
    fail(fmt::format("section '{}' is too large, or a size is negative", current.name));
  }
  if (current.is_zero_filled()) {
    if (!is_blank) {
      fail(fmt::format("section '{}' can hold only zeros", current.name));
    }
    current.zero_size += count;
    return {};
  }
  // This is no `Overrun`, as a size that comes from labels may be smaller in the next pass.
  if (count > section_bytes_.left()) {
    fail(section_bytes_.excess_message());
  }
  section_bytes_.spend(count);
  current.bytes.resize(current.bytes.size() + count);
  return std::span(current.bytes).last(count);
}

void Assembler::fill(uint64_t count, uint8_t byte) {
  std::ranges::fill(extend(count, byte == 0), byte);
}

void Assembler::append(std::span<const uint8_t> bytes) {
  const bool is_blank = std::ranges::all_of(bytes, [](uint8_t byte) { return byte == 0; });
  const std::span<uint8_t> room = extend(bytes.size(), is_blank);
  std::ranges::copy(bytes.first(room.size()), room.begin());
}

void Assembler::append(uint64_t number, unsigned size) {
  for (unsigned index = 0; index < size; ++index) {
    fill(1, static_cast<uint8_t>(number >> (8 * index)));
  }
}

void Assembler::relocate(obj::RelocationKind kind, const Value& value, unsigned bytes_ahead) {
  if (value.subtracted != obj::SymbolId::None || value.symbol == obj::SymbolId::None) {
    complain("expected one symbol, plus or minus a number");
    return;
  }
  if (section().is_zero_filled()) {
    complain(fmt::format("section '{}' can hold only zeros", section().name));
  }
  const obj::Symbol& target = object_.symbols[value.symbol];
  if (format_.is_temporary(target.name) && !target.is_defined()) {
    complain(fmt::format("the label '{}' is not defined", target.name));
  }
  section().relocations.push_back({offset() + bytes_ahead, value.constant, value.symbol, kind});
}

std::optional<int64_t> Assembler::distance_to(const Value& value) const {
  if (value.subtracted != obj::SymbolId::None || value.symbol == obj::SymbolId::None ||
      !value.modifier.empty()) {
    return std::nullopt;
  }
  const obj::Symbol& target = object_.symbols[value.symbol];
  if (pass_ == 1 && !target.is_defined()) {
    // Hope that it is near: an instruction can still grow.
    return 0;
  }
  // Mach-O's symbols have no types, but those of C have a prefix.
  const std::string_view prefix = object_.target->symbol_prefix;
  if (target.section != section_ || target.binding != obj::Binding::Local ||
      target.kind == obj::SymbolKind::Function ||
      (!prefix.empty() && target.name.starts_with(prefix))) {
    return std::nullopt;
  }
  // A label ahead still has its place of the last pass, and has moved as far as this statement has.
  const bool is_ahead =
      target.kind != obj::SymbolKind::Section && states_[value.symbol].defined_in != pass_;
  const uint64_t here = offset() - (is_ahead ? drift_ : 0);
  return static_cast<int64_t>(target.value + static_cast<uint64_t>(value.constant) - here);
}

Value Assembler::anchor() {
  const obj::SymbolId id = symbol(fmt::format(".Lanchor{}", statements_read_));
  define(id, section_, offset());
  return {.symbol = id};
}

unsigned Assembler::grow(unsigned needed) {
  uint8_t& grown = history_[statements_read_].form;
  grown = std::max(grown, static_cast<uint8_t>(needed));
  return grown;
}

std::string with_modifier(std::string expression, std::string_view modifier) {
  const size_t name_end = expression.find_first_of("+-", expression.rfind('"') + 1);
  return expression.insert(std::min(name_end, expression.size()), fmt::format("@{}", modifier));
}

obj::Object assemble(std::string_view text, std::string_view path,
                     const InstructionSet& instructions, const Limits& limits) {
  try {
    return Assembler(text, instructions, limits).run();
  } catch (const Failure& failure) {
    Diagnostic error = failure.diagnostic();
    locate(error, text, path);
    throw Failure(error);
  }
}

}  // namespace kit::assembly
