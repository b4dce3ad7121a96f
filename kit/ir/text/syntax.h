// The words and character classes that the printer and the parser share.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string_view>

#include "kit/support/ascii.h"

namespace kit::ir::text {

// Each is indexed by its enum. An empty word is a default, which is never written.
inline constexpr std::string_view symbol_kind_words[] = {"function", "data", "thread_local"};
inline constexpr std::string_view linkage_words[] = {"", "internal", "weak", "common"};
inline constexpr std::string_view visibility_words[] = {"", "hidden", "protected"};
inline constexpr std::string_view dll_storage_words[] = {"", "dllimport", "dllexport"};
inline constexpr std::string_view extension_words[] = {"", "sext", "zext"};
inline constexpr std::string_view inline_policy_words[] = {"", "hint", "always", "never"};

template <typename Enum>
std::optional<Enum> find_word(std::span<const std::string_view> words, std::string_view word) {
  const auto found = std::find(words.begin(), words.end(), word);
  if (word.empty() || found == words.end()) {
    return std::nullopt;
  }
  return static_cast<Enum>(found - words.begin());
}

/// Stands for a value that only a malformed tape holds.
inline constexpr std::string_view invalid_word = "<invalid>";

template <typename Enum>
std::string_view word_for(std::span<const std::string_view> words, Enum value) {
  const auto index = static_cast<size_t>(value);
  return index < words.size() ? words[index] : invalid_word;
}

/// The escapes of a string other than `\xHH`: each letter, and the byte at the same place.
inline constexpr std::string_view escape_letters = "0nrt\"\\";
inline constexpr std::string_view escaped_bytes{"\0\n\r\t\"\\", escape_letters.size()};

constexpr bool is_word_character(char character) {
  return is_digit(character) || character == '_' || is_letter(character);
}

/// What may follow a sigil without quotes. The parser also takes bytes beyond ASCII.
constexpr bool is_name_character(char character) {
  return is_word_character(character) || character == '.' || character == '$';
}

}  // namespace kit::ir::text
