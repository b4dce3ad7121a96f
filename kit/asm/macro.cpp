#include "kit/asm/macro.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/asm/cursor.h"
#include "kit/asm/limits.h"
#include "kit/support/diagnostic.h"

namespace kit::assembly {

namespace {

constexpr std::string_view argument_blanks = " \t";
/// Bounds the text of one expansion, which a body that repeats its arguments can double each time.
constexpr size_t longest_expansion = size_t{1} << 24;
/// Parameters are found by searching.
constexpr size_t most_macro_parameters = 256;

void skip_blanks(std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_not_of(argument_blanks), text.size()));
}

/// Blanks around an operator do not end an argument.
bool is_operator(char character) {
  return std::string_view("+-*/&|^<>=!:").find(character) != std::string_view::npos;
}

std::string_view first_word(std::string_view text) {
  return {text.begin(), std::ranges::find_if_not(text, is_word_character)};
}

}  // namespace

std::string take_argument(std::string_view& text) {
  std::string argument;
  skip_blanks(text);
  bool is_quoted = false;
  for (int depth = 0; !text.empty();) {
    const char character = text[0];
    const bool is_outside = !is_quoted && depth <= 0;
    if (is_outside && argument_blanks.find(character) != std::string_view::npos) {
      skip_blanks(text);
      const bool goes_on = (!argument.empty() && is_operator(argument.back())) ||
                           (!text.empty() && (text[0] == ',' || is_operator(text[0])));
      if (goes_on) {
        continue;
      }
      break;
    }
    text.remove_prefix(1);
    if (is_outside && character == ',') {
      break;
    }
    if (character == '"') {
      is_quoted = !is_quoted;
      continue;
    }
    depth += character == '(' || character == '[' ? 1 : 0;
    depth -= character == ')' || character == ']' ? 1 : 0;
    argument += character;
  }
  return argument;
}

void Macro::read_parameters(std::string_view text) {
  while (!text.empty()) {
    if (parameters.size() == most_macro_parameters) {
      throw Overrun(fmt::format("a macro has more than {} parameters", most_macro_parameters));
    }
    const std::string written = take_argument(text);
    const std::string_view name = first_word(written);
    const std::string_view rest = std::string_view(written).substr(name.size());
    const size_t equal = std::min(rest.find('='), rest.size());
    const std::string_view kind = rest.substr(0, equal);
    if (name.empty() || !(kind.empty() || kind == ":req" || kind == ":vararg")) {
      fail(fmt::format("'{}' is not a macro's parameter", written));
    }
    parameters.push_back({std::string(name),
                          std::string(rest.substr(std::min(equal + 1, rest.size()))),
                          kind == ":req", kind == ":vararg"});
  }
}

std::vector<std::string> Macro::bind(std::string_view arguments) const {
  std::vector<std::string> values(parameters.size());
  for (size_t next = 0; !arguments.empty();) {
    if (next < parameters.size() && parameters[next].is_variadic) {
      skip_blanks(arguments);
      values[next] = arguments;
      break;
    }
    const std::string argument = take_argument(arguments);
    const std::string_view word = first_word(argument);
    const auto named = std::ranges::find(parameters, word, &MacroParameter::name);
    if (named != parameters.end() && argument[word.size()] == '=') {
      values[named - parameters.begin()] = argument.substr(word.size() + 1);
    } else if (next < parameters.size()) {
      values[next++] = argument;
    } else {
      fail("the macro gets too many arguments");
    }
  }
  for (size_t index = 0; index < values.size(); ++index) {
    if (values[index].empty() && parameters[index].is_required) {
      fail(fmt::format("the macro needs a value for '{}'", parameters[index].name));
    }
    values[index] = values[index].empty() ? parameters[index].fallback : values[index];
  }
  return values;
}

std::string Macro::fill_in(std::span<const std::string> values, size_t serial) const {
  constexpr std::string_view separator = "()";
  std::string text;
  std::string_view rest = body;
  for (size_t slash = rest.find('\\'); slash != std::string_view::npos; slash = rest.find('\\')) {
    text += rest.substr(0, slash);
    rest.remove_prefix(slash + 1);
    const std::string_view word = first_word(rest);
    const auto parameter = std::ranges::find(parameters, word, &MacroParameter::name);
    if (parameter != parameters.end()) {
      text += values[parameter - parameters.begin()];
      rest.remove_prefix(word.size());
    } else if (rest.starts_with(separator)) {
      rest.remove_prefix(separator.size());
    } else if (rest.starts_with('@')) {
      text += std::to_string(serial);
      rest.remove_prefix(1);
    } else {
      text += '\\';
    }
    if (text.size() > longest_expansion) {
      throw Overrun(fmt::format("a macro's expansion is longer than {} bytes", longest_expansion));
    }
  }
  return text.append(rest);
}

}  // namespace kit::assembly
