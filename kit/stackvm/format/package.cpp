#include "kit/stackvm/format/package.h"

#include <algorithm>

#include "kit/support/ascii.h"
#include "kit/support/diagnostic.h"
#include "kit/support/text.h"

namespace kit::stackvm {

namespace {

/// It begins with the kinds of definition, in order.
constexpr std::string_view keywords[] = {"typeparam", "class",  "global", "function",
                                         "package",   "import", "extends"};

/// Controls, blanks and punctuation that a word processor may leave, which would hide in a name.
bool is_typographic(char32_t code_point) {
  return code_point <= U'\u00a0' || (code_point >= U'\u2000' && code_point <= U'\u206f') ||
         code_point == U'\ufeff';
}

}  // namespace

std::string_view keyword_of(DefinitionKind kind) {
  return keywords[static_cast<size_t>(kind)];
}

Reference reference_in(const Instruction& instruction) {
  const auto [first, second] = instruction.immediates;
  if (info(instruction.opcode).immediates == Immediates::Own) {
    return {.index = first};
  }
  // A foreign opcode must not pass for one of its own package.
  return {.import = first == Reference::own ? INT64_MIN : first, .index = second};
}

size_t Package::count(DefinitionKind kind) const {
  const size_t counts[] = {type_parameters.size(), classes.size(), globals.size(),
                           functions.size()};
  return counts[static_cast<size_t>(kind)];
}

const Definition& Package::definition(Symbol symbol) const {
  switch (symbol.kind) {
    case DefinitionKind::TypeParameter:
      return type_parameters[symbol.index];
    case DefinitionKind::Class:
      return classes[symbol.index];
    case DefinitionKind::Global:
      return globals[symbol.index];
    case DefinitionKind::Function:
      break;
  }
  return functions[symbol.index];
}

void Package::index_symbols() {
  for (size_t number = 0; number < definition_kind_count; ++number) {
    for (Symbol symbol{static_cast<DefinitionKind>(number)}; symbol.index < count(symbol.kind);
         ++symbol.index) {
      if (!symbols.emplace(definition(symbol).name, symbol).second) {
        fail("the package " + name + " defines '" + definition(symbol).name + "' twice");
      }
    }
  }
}

size_t name_character_length(std::string_view text) {
  if (is_digit(text[0]) || text[0] == '_' || is_letter(text[0])) {
    return 1;
  }
  std::string_view rest = text;
  const std::optional<char32_t> code_point = take_utf8(rest);
  return code_point && !is_typographic(*code_point) ? text.size() - rest.size() : 0;
}

bool is_name(std::string_view text) {
  if (text.empty() || text.size() > longest_name || is_digit(text[0])) {
    return false;
  }
  while (!text.empty()) {
    const size_t length = name_character_length(text);
    if (length == 0) {
      return false;
    }
    text.remove_prefix(length);
  }
  return true;
}

bool is_reserved(std::string_view name) {
  return find_primitive(name) || std::ranges::find(keywords, name) != std::end(keywords);
}

}  // namespace kit::stackvm
