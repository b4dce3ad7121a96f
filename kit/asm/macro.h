// A macro of the assembler, as text with holes. `.irp` makes one of a single parameter.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace kit::assembly {

struct MacroParameter {
  std::string name;
  /// What an argument that is left out stands for.
  std::string fallback;
  bool is_required = false;
  /// It takes all the remaining arguments.
  bool is_variadic = false;
};

/// Those that throw a `Failure` do so for arguments that do not fit the parameters.
struct Macro {
  std::vector<MacroParameter> parameters;
  std::string body;

  /// `text` is what follows the name in `.macro`.
  void read_parameters(std::string_view text);
  /// A value for each parameter, from the text of a call.
  std::vector<std::string> bind(std::string_view arguments) const;
  /// `serial` is what `\@` gives.
  std::string fill_in(std::span<const std::string> values, size_t serial) const;
};

/// Takes off the first of arguments that commas or blanks separate, and gives it without quotes.
std::string take_argument(std::string_view& text);

}  // namespace kit::assembly
