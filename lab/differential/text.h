// Programs' output as lines, for comparing and for showing. Any bytes are allowed.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace lab {

/// Each line keeps its newline, so that the lines are equal only if the texts are.
std::vector<std::string_view> split_lines(std::string_view text);
std::string_view trim(std::string_view text);
std::string join(const std::vector<std::string>& words, std::string_view separator);
bool contains(const std::vector<std::string>& words, std::string_view word);
/// "1 lane", "2 lanes".
std::string count_of(size_t count, std::string_view noun);

/// The length of the longest prefix that both have.
size_t common_prefix(std::string_view left, std::string_view right);
/// The index of the line that holds this offset.
size_t line_index_at(std::string_view text, size_t offset);

/// Whether `output` is what an `.expected` file says, however an editor saved that file: the
/// encoding's mark, the kind of line end and a last newline do not count.
bool matches_expected(std::string_view output, std::string_view expected);
/// `text` as UTF-8 with no byte-order mark, and with a plain newline after every line.
std::string canonical_text(std::string_view text);

/// Safe to show on a terminal: control characters and invalid UTF-8 become C escapes.
std::string escape(std::string_view text);
bool is_utf8(std::string_view text);

}  // namespace lab
