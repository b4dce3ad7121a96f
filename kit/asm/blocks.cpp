// Conditions and `.rept`. A block must end in the file or expansion where it began.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "kit/asm/tables.h"

namespace kit::assembly {

namespace {

/// Whether each holds of a number that is negative, zero and positive.
constexpr std::pair<std::string_view, std::array<bool, 3>> numeric_conditions[] = {
    {".if", {true, false, true}},    {".ifne", {true, false, true}},
    {".ifeq", {false, true, false}}, {".iflt", {true, false, false}},
    {".ifle", {true, true, false}},  {".ifgt", {false, false, true}},
    {".ifge", {false, true, true}}};

bool starts_condition(std::string_view name) {
  return name.starts_with(".if");
}

}  // namespace

bool Assembler::read_condition(std::string_view name, Cursor& cursor) {
  if (const std::array<bool, 3>* answers = find_in(numeric_conditions, name)) {
    return (*answers)[std::clamp<int64_t>(constant(cursor), -1, 1) + 1];
  }
  if (name == ".ifdef" || name == ".ifndef") {
    const obj::SymbolId id = symbol(cursor.symbol_name());
    return (states_[id].defined_in == pass_) == (name == ".ifdef");
  }
  if (name == ".ifb" || name == ".ifnb") {
    return cursor.until("").empty() == (name == ".ifb");
  }
  if (name != ".ifc" && name != ".ifnc") {
    fail_unsupported(fmt::format("the directive '{}'", name));
  }
  const std::string_view left = cursor.until(",");
  cursor.expect(',');
  return (left == cursor.until("")) == (name == ".ifc");
}

/// Stops before the directive that ends the present branch or loop, or at the end of the text.
void Assembler::skip_block(bool is_loop) {
  const std::string_view closer = is_loop ? ".endr" : ".endif";
  for (size_t depth = 0; next_statement_ < statements_.size(); ++next_statement_) {
    const std::string_view name = Cursor(statements_[next_statement_].text).word();
    if (depth == 0 && (name == closer || (!is_loop && (name == ".else" || name == ".elseif")))) {
      return;
    }
    depth += (is_loop ? starts_repetition(name) : starts_condition(name)) ? 1 : 0;
    depth -= name == closer ? 1 : 0;
  }
}

bool Assembler::is_in_loop_body() const {
  return !repetitions_.empty() && repetitions_.back().start > tables_->expansions.start();
}

bool Assembler::is_in_condition() const {
  return !conditions_.empty() && conditions_.back().start > tables_->expansions.start();
}

void Assembler::note_missing(std::string_view closer, size_t start) {
  if (!error_) {
    const Statement& opener = statements_[start - 1];
    error_ = Diagnostic{.message = fmt::format("'{}' is missing", closer),
                        .line = opener.line,
                        .column = opener.column};
  }
}

void Assembler::abandon_blocks() {
  for (; is_in_condition(); conditions_.pop_back()) {
    note_missing(".endif", conditions_.back().start);
  }
  for (; is_in_loop_body(); repetitions_.pop_back()) {
    note_missing(".endr", repetitions_.back().start);
  }
}

/// `.else`, `.elseif` or `.endif`.
void Assembler::end_branch(std::string_view name, Cursor& cursor) {
  if (!is_in_condition()) {
    fail(fmt::format("'{}' has no '.if' before it", name));
  }
  Condition& condition = conditions_.back();
  if (name == ".endif") {
    conditions_.pop_back();
    return;
  }
  if (condition.has_else) {
    fail(fmt::format("'{}' cannot follow '.else'", name));
  }
  condition.has_else = name == ".else";
  if (!condition.is_met && (condition.has_else || constant(cursor) != 0)) {
    condition.is_met = true;
  } else {
    cursor.until("");
    skip_block(false);
  }
}

void Assembler::end_repetition() {
  if (!is_in_loop_body()) {
    fail("there is no '.rept' to end");
  }
  if (--repetitions_.back().remaining == 0) {
    repetitions_.pop_back();
    return;
  }
  // The whole body counts, since passing over a statement takes time too.
  for (; next_statement_ > repetitions_.back().start; --next_statement_) {
    tables_->expansions.count_bytes(statements_[next_statement_ - 1].text.size() + 1);
  }
}

/// As in GNU's assembler, `.exitm` leaves the innermost loop or macro, whichever that is.
void Assembler::exit_body() {
  if (!is_repeating()) {
    fail("'.exitm' is outside any macro or loop");
  }
  const size_t body = is_in_loop_body() ? repetitions_.back().start : tables_->expansions.start();
  while (!conditions_.empty() && conditions_.back().start > body) {
    conditions_.pop_back();
  }
  if (is_in_loop_body()) {
    repetitions_.back().remaining = 1;
    skip_block(true);
  } else {
    next_statement_ = statements_.size();
  }
}

bool Assembler::read_block_directive(std::string_view name, Cursor& cursor) {
  if (name == ".rept") {
    const int64_t count = constant(cursor);
    repetitions_.push_back({next_statement_, std::max<int64_t>(count, 1)});
    if (count <= 0) {
      skip_block(true);
    }
  } else if (name == ".endr") {
    end_repetition();
  } else if (starts_condition(name)) {
    // One that names a later label fails in the first pass, and then counts as met.
    conditions_.push_back({.start = next_statement_, .is_met = true});
    if (!read_condition(name, cursor)) {
      conditions_.back().is_met = false;
      skip_block(false);
    }
  } else if (name == ".else" || name == ".elseif" || name == ".endif") {
    end_branch(name, cursor);
  } else if (name == ".exitm") {
    exit_body();
  } else if (name == ".error" || name == ".err") {
    fail(cursor.at_end() ? "the text asks for an error here" : cursor.string());
  } else {
    return tables_->expansions.read_directive(name, cursor);
  }
  return true;
}

}  // namespace kit::assembly
