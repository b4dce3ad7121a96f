// Unicode, and text files as people save them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace kit {

void append_utf8(std::string& text, char32_t code_point);

/// Removes the first character of non-empty text. If it is not valid UTF-8, removes nothing.
std::optional<char32_t> take_utf8(std::string_view& text);

/// Drops a byte-order mark, converts UTF-16 that has one to UTF-8, and ends every line with LF
/// where it ended with CRLF or CR. Other bytes stay as they are.
void normalize_text(std::string& text);

}  // namespace kit
