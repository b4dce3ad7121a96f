#include "kit/support/text.h"

#include <bit>
#include <cstdint>

namespace kit {

namespace {

constexpr char32_t high_surrogates = 0xd800;
constexpr char32_t low_surrogates = 0xdc00;
constexpr char32_t surrogates_end = 0xe000;
constexpr char32_t last_code_point = 0x10ffff;
/// The lowest code point that needs a sequence of each length.
constexpr char32_t lowest_of_length[] = {0, 0, 0x80, 0x800, 0x10000};

std::string from_utf16(std::string_view bytes, bool big_endian) {
  const auto unit_at = [&](size_t offset) -> char32_t {
    const auto first = static_cast<uint8_t>(bytes[offset]);
    const auto second = static_cast<uint8_t>(bytes[offset + 1]);
    return big_endian ? first << 8 | second : second << 8 | first;
  };
  std::string text;
  for (size_t offset = 0; offset + 1 < bytes.size(); offset += 2) {
    char32_t code_point = unit_at(offset);
    if (code_point >= high_surrogates && code_point < low_surrogates && offset + 3 < bytes.size()) {
      const char32_t low = unit_at(offset + 2);
      if (low >= low_surrogates && low < surrogates_end) {
        code_point = 0x10000 + ((code_point - high_surrogates) << 10) + (low - low_surrogates);
        offset += 2;
      }
    }
    append_utf8(text, code_point);
  }
  return text;
}

void unify_line_ends(std::string& text) {
  size_t kept = text.find('\r');
  if (kept == std::string::npos) {
    return;
  }
  for (size_t offset = kept; offset < text.size(); ++offset) {
    if (text[offset] != '\r') {
      text[kept++] = text[offset];
    } else if (text[offset + 1] != '\n') {
      text[kept++] = '\n';
    }
  }
  text.resize(kept);
}

}  // namespace

void append_utf8(std::string& text, char32_t code_point) {
  int length = 4;
  while (code_point < lowest_of_length[length]) {
    --length;
  }
  const unsigned marker = length == 1 ? 0 : 0xff00 >> length;
  text += static_cast<char>(marker | code_point >> 6 * (length - 1));
  for (int index = length - 2; index >= 0; --index) {
    text += static_cast<char>(0x80 | (code_point >> 6 * index & 0x3f));
  }
}

std::optional<char32_t> take_utf8(std::string_view& text) {
  const auto first = static_cast<uint8_t>(text.front());
  const size_t length = std::countl_one(first);
  if (length == 0) {
    text.remove_prefix(1);
    return first;
  }
  if (length == 1 || length > 4 || length > text.size()) {
    return std::nullopt;
  }
  char32_t code_point = first & 0x7f >> length;
  for (char byte : text.substr(1, length - 1)) {
    if ((byte & 0xc0) != 0x80) {
      return std::nullopt;
    }
    code_point = code_point << 6 | (byte & 0x3f);
  }
  const bool is_surrogate = code_point >= high_surrogates && code_point < surrogates_end;
  if (code_point < lowest_of_length[length] || code_point > last_code_point || is_surrogate) {
    return std::nullopt;
  }
  text.remove_prefix(length);
  return code_point;
}

void normalize_text(std::string& text) {
  constexpr std::string_view utf8_mark = "\xef\xbb\xbf";
  const bool big_endian = text.starts_with("\xfe\xff");
  if (big_endian || text.starts_with("\xff\xfe")) {
    text = from_utf16(text, big_endian);
  }
  if (text.starts_with(utf8_mark)) {
    text.erase(0, utf8_mark.size());
  }
  unify_line_ends(text);
}

}  // namespace kit
