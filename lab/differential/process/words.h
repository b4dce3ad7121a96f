// Commands as lists of words, and the paths in them.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace lab {

using Words = std::vector<std::string>;

/// Splits at blanks. Quotes and backslashes work as in a shell, and nothing is expanded.
/// Throws a `Failure` at an unclosed quote.
Words split_words(std::string_view command);
/// A line that a shell splits into exactly these words.
std::string quote_words(std::span<const std::string> words);
/// Pointers into `words`, and then a null one, as `exec` takes them.
std::vector<char*> exec_arguments(std::span<const std::string> words);

std::string absolute_path(std::string_view path);
/// Whether `path` is a file, or a link to one.
bool is_file(const std::string& path);
bool is_folder(const std::string& path);
/// The executable that `name` stands for, by `PATH` unless it has a slash; empty if there is none.
std::string find_program(const std::string& name);

}  // namespace lab
