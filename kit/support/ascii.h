// Classes of ASCII characters. They do not depend on the locale.
#pragma once

namespace kit {

constexpr bool is_digit(char character) {
  return character >= '0' && character <= '9';
}

constexpr char to_lower(char character) {
  return character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character;
}

constexpr bool is_letter(char character) {
  return to_lower(character) >= 'a' && to_lower(character) <= 'z';
}

}  // namespace kit
