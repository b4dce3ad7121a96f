// Classes of source characters. They do not depend on the locale.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "kit/support/ascii.h"

namespace kit::lang::c {

inline constexpr unsigned not_a_digit = 16;

/// The value of a hexadecimal digit, or `not_a_digit`.
constexpr unsigned digit_value(char character) {
  if (is_digit(character)) {
    return character - '0';
  }
  const char letter = to_lower(character);
  return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : not_a_digit;
}

/// Letters, digits, `_`, `$`, and every byte outside ASCII.
inline constexpr std::array<bool, 256> name_characters = [] {
  std::array<bool, 256> table{};
  for (unsigned byte = 0; byte < table.size(); ++byte) {
    const char character = to_lower(static_cast<char>(byte));
    table[byte] = (character >= 'a' && character <= 'z') || is_digit(character) ||
                  character == '_' || character == '$' || byte >= 0x80;
  }
  return table;
}();

constexpr bool continues_name(char character) {
  return name_characters[static_cast<uint8_t>(character)];
}

/// `__name__` means `name` for attributes and for the parameters of `#embed`.
constexpr std::string_view without_underscores(std::string_view name) {
  const bool wrapped = name.size() > 4 && name.starts_with("__") && name.ends_with("__");
  return wrapped ? name.substr(2, name.size() - 4) : name;
}

}  // namespace kit::lang::c
