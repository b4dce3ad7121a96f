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
/// Only macros and `.rept` can make more statements than the text has.
constexpr size_t most_repeated_statements = size_t{1} << 20;
constexpr uint64_t largest_section = uint64_t{1} << 28;
/// From this size on, it is worth adding up all the sections.
constexpr uint64_t large_fill = uint64_t{1} << 16;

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

Assembler::Assembler(std::string_view text, const InstructionSet& instructions)
    : instructions_(instructions),
      format_(obj::format_of(*instructions.backend->target)),
      text_(text),
      statements_(split_statements(text_, instructions.comment)),
      tables_(new Tables{{statements_, next_statement_, instructions.comment}}) {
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
    object_.sections[id].bytes.clear();
    object_.sections[id].relocations.clear();
    object_.sections[id].zero_size = 0;
  }
  section_ = previous_section_ = usual_section(format_.sections.code);
  next_statement_ = statements_read_ = settings_ = 0;
  tables_->numbered_labels.clear();
  section_stack_.clear();
  repetitions_.clear();
  frame_.reset();
  error_.reset();
  tables_->expansions.begin_pass();
  while (next_statement_ < statements_.size() || tables_->expansions.leave()) {
    if (next_statement_ >= statements_.size()) {
      continue;
    }
    const Statement statement = statements_[next_statement_++];
    if (++statements_read_ > statements_.size() + most_repeated_statements) {
      throw Failure({.message = "macros and '.rept' make more than a million statements",
                     .line = statement.line});
    }
    history_.resize(std::max(history_.size(), statements_read_ + 1));
    drift_ = offset() - std::exchange(history_[statements_read_].offset, offset());
    Cursor cursor(statement.text, statement.column);
    try {
      read_statement(cursor);
    } catch (const Failure& failure) {
      note(failure.diagnostic());
    }
  }
  if (frame_ || !repetitions_.empty()) {
    const bool is_coff = object_format() == abi::ObjectFormat::Coff;
    complain(fmt::format("'{}' is missing",
                         !frame_ ? ".endr" : (is_coff ? ".seh_endproc" : ".cfi_endproc")));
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

void Assembler::fill(uint64_t count, uint8_t byte) {
  obj::Section& current = section();
  const bool holds_no_bytes =
      current.kind == obj::SectionKind::Zero || current.kind == obj::SectionKind::ThreadZero;
  if (holds_no_bytes && byte != 0) {
    fail(fmt::format("section '{}' can hold only zeros", current.name));
  }
  if (count > (holds_no_bytes ? INT64_MAX : largest_section) - current.size()) {
    fail(fmt::format("section '{}' is too large, or a size is negative", current.name));
  }
  if (!holds_no_bytes && count >= large_fill) {
    uint64_t total = count;
    for (const obj::SectionId id : object_.sections.ids()) {
      total += object_.sections[id].bytes.size();
    }
    if (total > 2 * largest_section) {
      fail(fmt::format("the sections together hold more than {} bytes", 2 * largest_section));
    }
  }
  if (holds_no_bytes) {
    current.zero_size += count;
  } else {
    current.bytes.insert(current.bytes.end(), count, byte);
  }
}

void Assembler::append(std::span<const uint8_t> bytes) {
  for (const uint8_t byte : bytes) {
    fill(1, byte);
  }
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
  if (section().kind == obj::SectionKind::Zero || section().kind == obj::SectionKind::ThreadZero) {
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
                     const InstructionSet& instructions) {
  try {
    return Assembler(text, instructions).run();
  } catch (const Failure& failure) {
    Diagnostic error = failure.diagnostic();
    locate(error, text, path);
    throw Failure(error);
  }
}

}  // namespace kit::assembly
