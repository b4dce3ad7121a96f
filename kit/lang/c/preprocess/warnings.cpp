#include "kit/lang/c/preprocess/warnings.h"

#include "kit/support/id.h"

namespace kit::lang::c {

namespace {

/// In the order of `Warning`.
constexpr std::string_view names[] = {
    "",
    "attributes",
    "cpp",
    "deprecated-declarations",
    "div-by-zero",
    "multichar",
    "overflow",
    "pragmas",
    "unused-result",
    "",
    "discarded-qualifiers",
    "endif-labels",
    "implicit-function-declaration",
    "implicit-int",
    "incompatible-pointer-types",
    "int-conversion",
    "return-type",
    "pedantic",
};
static_assert(std::size(names) == to_index(Warning::Pedantic) + 1);

/// Whether `flag` is the warning's name, or that of a group which holds it.
bool selects(std::string_view flag, size_t warning) {
  const std::string_view name = names[warning];
  return flag == "implicit" ? name.starts_with(flag) : !name.empty() && name == flag;
}

bool take_prefix(std::string_view& text, std::string_view prefix) {
  const bool is_there = text.starts_with(prefix);
  text.remove_prefix(is_there ? prefix.size() : 0);
  return is_there;
}

}  // namespace

std::string_view name_of(Warning warning) {
  return names[to_index(warning)];
}

WarningLevels::WarningLevels(const PreprocessOptions& options) : are_shown_(options.warnings) {
  for (size_t index = 0; index < levels_.size(); ++index) {
    const bool is_violation = index >= to_index(Warning::OtherViolation);
    levels_[index].is_error =
        options.warnings_are_errors || (is_violation && options.pedantic_errors);
  }
  for (const std::string& flag : options.warning_flags) {
    apply_flag(flag);
  }
  // Real code passes `-Wpedantic -Werror` and hides its extensions in ways that kit does not track.
  levels_[to_index(Warning::Pedantic)] = {options.pedantic_errors, true};
}

void WarningLevels::apply_flag(std::string_view flag) {
  const bool is_positive = !take_prefix(flag, "no-");
  const bool is_about_errors = take_prefix(flag, "error=") || take_prefix(flag, "error-");
  for (size_t index = 0; index < levels_.size(); ++index) {
    if (!selects(flag, index)) {
      continue;
    }
    Level& level = levels_[index];
    level.is_error = is_about_errors ? is_positive : level.is_error;
    level.is_on = is_positive || (is_about_errors && level.is_on);
  }
}

std::optional<Severity> WarningLevels::severity_of(Warning warning) const {
  const Level level = levels_[to_index(warning)];
  if (!are_shown_ || !level.is_on) {
    return std::nullopt;
  }
  return level.is_error ? Severity::Error : Severity::Warning;
}

void WarningLevels::set(std::string_view name, std::optional<Severity> severity) {
  for (size_t index = 0; index < levels_.size(); ++index) {
    if (selects(name, index) && !(severity && index == to_index(Warning::Pedantic))) {
      levels_[index] = {severity.has_value(), severity == Severity::Error};
    }
  }
}

void WarningLevels::pop() {
  if (!saved_.empty()) {
    levels_ = saved_.back();
    saved_.pop_back();
  }
}

}  // namespace kit::lang::c
