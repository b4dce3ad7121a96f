#include "kit/arch/csource/spelling.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/support/ascii.h"

namespace kit::arch::csource {

namespace {

/// Keywords, what compilers and <stdarg.h> define, and the prelude's names that have no prefix.
constexpr std::string_view reserved_words =
    " alignas alignof asm auto bool break case char const constexpr continue default do double else"
    " enum extern false float for goto if inline int long nullptr register restrict return short"
    " signed sizeof static static_assert struct switch thread_local true typedef typeof"
    " typeof_unqual union unsigned void volatile while _Alignas _Alignof _Atomic _Bool _Complex"
    " _Generic _Noreturn _Static_assert _Thread_local _Float128 linux unix i386 main va_list"
    " va_start va_arg va_copy va_end u8 u16 u32 u64 u128 i8 i16 i32 i64 i128 f32 f64 f80 f128 ptr"
    " uptr ADD AT UNALIGNED_AT VOLATILE_AT ATTRIBUTES ";
constexpr std::string_view reserved_prefixes[] = {"kit_", "__builtin_", "__atomic_", "__sync_"};

bool fits_identifier(char letter) {
  return is_digit(letter) || letter == '_' || is_letter(letter);
}

bool has_reserved_prefix(std::string_view name) {
  return std::ranges::any_of(reserved_prefixes,
                             [&](std::string_view prefix) { return name.starts_with(prefix); });
}

}  // namespace

bool Identifiers::is_taken(const std::string& name) const {
  return taken_.contains(name) || (outer_ != nullptr && outer_->is_taken(name));
}

bool Identifiers::take(std::string_view name) {
  const std::string copy(name);
  return !name.empty() && !is_digit(name[0]) && std::ranges::all_of(name, fits_identifier) &&
         !has_reserved_prefix(name) && !is_taken(copy) &&
         reserved_words.find(" " + copy + " ") == std::string_view::npos &&
         taken_.insert(copy).second;
}

std::string Identifiers::take_like(std::string_view name) {
  std::string stem(name);
  std::ranges::replace_if(stem, [](char letter) { return !fits_identifier(letter); }, '_');
  // Any name that starts with an underscore may be a compiler's macro.
  stem.erase(0, stem.find_first_not_of('_'));
  if (stem.empty() || is_digit(stem[0]) || has_reserved_prefix(stem + "_")) {
    stem.insert(stem.begin(), 'v');
  }
  std::string candidate = stem;
  for (size_t number = 2; !take(candidate); number += number < 10 ? 1 : taken_.size()) {
    candidate = fmt::format("{}_{}", stem, number);
  }
  return candidate;
}

std::string string_literal(std::string_view bytes) {
  std::string text = "\"";
  for (size_t index = 0; index < bytes.size(); ++index) {
    const char byte = bytes[index];
    const char next = index + 1 < bytes.size() ? bytes[index + 1] : '\0';
    // Two question marks may start a trigraph.
    if (byte == '"' || byte == '\\' || (byte == '?' && text.back() == '?')) {
      text += {'\\', byte};
    } else if (byte == '\n' || byte == '\t') {
      text += byte == '\n' ? "\\n" : "\\t";
    } else if (byte >= ' ' && byte <= '~') {
      text += byte;
    } else {
      text += fmt::format("\\{:0{}o}", static_cast<uint8_t>(byte), is_digit(next) ? 3 : 1);
    }
  }
  return text + '"';
}

std::string joined(std::span<const std::string> items, std::string_view separator) {
  std::string text;
  for (const std::string& item : items) {
    text.append(&item == items.data() ? "" : separator).append(item);
  }
  return text;
}

}  // namespace kit::arch::csource
