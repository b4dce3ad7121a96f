#include "kit/lang/c/parse/assembly_jumps.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "kit/abi/assembly_constraints.h"
#include "kit/lang/c/preprocess/characters.h"

namespace kit::lang::c {

namespace {

/// What follows a `%`.
struct Reference {
  std::string_view modifier;
  std::string_view name;
  std::optional<size_t> number;
  size_t length = 0;
};

Reference read_reference(std::string_view text) {
  const char letter = text.empty() ? '\0' : to_lower(text[0]);
  Reference reference{.modifier = text.substr(0, letter >= 'a' && letter <= 'z' ? 1 : 0)};
  const std::string_view rest = text.substr(reference.modifier.size());
  size_t number = 0;
  if (const auto [end, error] = std::from_chars(rest.begin(), rest.end(), number);
      error == std::errc()) {
    reference.number = number;
    reference.length = end - text.begin();
  } else if (const size_t close = rest.find(']');
             rest.starts_with('[') && close != std::string_view::npos) {
    reference.name = rest.substr(1, close - 1);
    reference.length = reference.modifier.size() + close + 1;
  } else {
    reference.length = std::min<size_t>(text.size(), 1);
  }
  return reference;
}

}  // namespace

std::optional<std::string> AssemblyJumps::rewrite(std::string_view text,
                                                  const abi::Target& target) const {
  std::string result;
  for (size_t percent = text.find('%'); percent != std::string_view::npos;
       percent = text.find('%')) {
    result += text.substr(0, percent);
    text.remove_prefix(percent);
    const Reference reference = read_reference(text.substr(1));
    const size_t label = reference.number
                             ? *reference.number - first_label
                             : std::ranges::find(labels, reference.name) - labels.begin();
    if (label < labels.size()) {
      result += fmt::format(".Lkit_goto_{}", label + 1);
    } else if (reference.modifier == "l") {
      return std::nullopt;
    } else if (reference.number >= first_input) {
      result += fmt::format("%{}{}", reference.modifier, *reference.number + 1);
    } else {
      result += text.substr(0, 1 + reference.length);
    }
    text.remove_prefix(1 + reference.length);
  }
  result += text;
  const abi::AssemblyIdioms idioms = abi::assembly_idioms(target);
  for (size_t choice = 0; choice <= labels.size(); ++choice) {
    result += fmt::format("\n.Lkit_goto_{}: {}\n{} .Lkit_goto_end", choice,
                          fmt::format(fmt::runtime(idioms.load_number), choice_name, choice),
                          idioms.jump);
  }
  return result + "\n.Lkit_goto_end:";
}

}  // namespace kit::lang::c
