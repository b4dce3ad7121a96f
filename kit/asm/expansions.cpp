#include "kit/asm/expansions.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "kit/support/text.h"

namespace kit::assembly {

namespace {

constexpr size_t deepest_expansion = 200;

}  // namespace

bool starts_repetition(std::string_view name) {
  return name == ".rept" || name == ".irp" || name == ".irpc";
}

void Expansions::begin_pass() {
  macros_.clear();
  call_count_ = 0;
  text_bytes_.begin_pass();
}

bool Expansions::leave() {
  if (open_.empty()) {
    return false;
  }
  statements_.resize(open_.back().first);
  next_ = open_.back().resume;
  open_.pop_back();
  return true;
}

void Expansions::enter(const std::string& text) {
  if (open_.size() == deepest_expansion) {
    throw Overrun(
        fmt::format("macros and included files are nested more than {} deep", deepest_expansion));
  }
  count_bytes(text.size());
  const auto [entry, is_new] = texts_.try_emplace(text);
  SplitText& split = entry->second;
  if (is_new) {
    split.text = text;
    split.statements = split_statements(split.text, comment_);
  }
  const uint32_t line = statements_[next_ - 1].line;
  open_.push_back({statements_.size(), next_});
  next_ = statements_.size();
  for (const Statement& statement : split.statements) {
    statements_.push_back({statement.text, line, 1});
  }
}

const std::string& Expansions::file(const std::string& path) {
  if (!may_read_files_) {
    fail(fmt::format("'{}' may not be read here", path));
  }
  auto known = files_.find(path);
  if (known == files_.end()) {
    known = files_.emplace(path, read_file_start(path, file_bytes_.left() + 1)).first;
    file_bytes_.spend(known->second.size());
  }
  return known->second;
}

std::string Expansions::take_body(bool is_macro) {
  const std::string_view closer = is_macro ? ".endm" : ".endr";
  const size_t first = next_;
  std::string body;
  for (size_t depth = 0; next_ < statements_.size();) {
    const std::string_view text = statements_[next_++].text;
    const std::string_view name = Cursor(text).word();
    if (name == closer && depth-- == 0) {
      count_bytes(body.size());
      return body;
    }
    depth += (is_macro ? name == ".macro" : starts_repetition(name)) ? 1 : 0;
    body.append(text).push_back('\n');
  }
  fail(fmt::format("the block that begins on line {} has no '{}'", statements_[first - 1].line,
                   closer));
}

void Expansions::define(Cursor& rest) {
  const std::string name(rest.symbol_name());
  rest.accept(',');
  Macro macro{.body = take_body(true)};
  macro.read_parameters(rest.until(""));
  if (!macros_.emplace(name, std::move(macro)).second) {
    fail(fmt::format("the macro '{}' is already defined", name));
  }
}

void Expansions::repeat_for_each(Cursor& rest, bool is_by_character) {
  const Macro macro{.parameters = {{.name = std::string(rest.symbol_name())}},
                    .body = take_body(false)};
  rest.accept(',');
  std::string text;
  const auto add = [&](const std::string& value) {
    const std::string copy = macro.fill_in({&value, 1}, call_count_);
    count_bytes(std::max(copy.size(), macro.body.size()));
    text += copy;
  };
  std::string_view values = rest.until("");
  do {
    const std::string value = take_argument(values);
    for (size_t index = 0; is_by_character && index < value.size(); ++index) {
      add(value.substr(index, 1));
    }
    if (!is_by_character) {
      add(value);
    }
  } while (!values.empty());
  enter(text);
}

bool Expansions::call(std::string_view word, Cursor& rest) {
  const auto macro = macros_.find(word);
  if (macro == macros_.end()) {
    return false;
  }
  count_bytes(macro->second.body.size());
  for (const MacroParameter& parameter : macro->second.parameters) {
    count_bytes(parameter.name.size() + parameter.fallback.size());
  }
  enter(macro->second.fill_in(macro->second.bind(rest.until("")), call_count_++));
  return true;
}

bool Expansions::read_directive(std::string_view name, Cursor& rest) {
  if (name == ".macro") {
    define(rest);
  } else if (name == ".purgem") {
    macros_.erase(std::string(rest.symbol_name()));
  } else if (name == ".endm") {
    fail("'.endm' is outside any macro");
  } else if (name == ".irp" || name == ".irpc") {
    repeat_for_each(rest, name == ".irpc");
  } else if (name == ".include") {
    std::string text = file(rest.string());
    normalize_text(text);
    enter(text);
  } else {
    return false;
  }
  return true;
}

}  // namespace kit::assembly
