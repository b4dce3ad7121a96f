// What the commands share in telling their input files from options, and in opening them.
#pragma once

#include <string>

namespace kit::driver {

/// Whether the word begins with a dash, and is neither `-` nor a file such as `-draft.c`: one that
/// exists, and whose name has an ending.
bool is_option(const std::string& word);

/// The same file, under a name that no linker takes for an option.
std::string without_leading_dash(const std::string& path);

/// Throws a `Failure` if the file is there and is empty.
void refuse_if_empty(const std::string& path);
/// For a linker's input, which may be empty, as a script may.
void warn_if_empty(const std::string& path);

}  // namespace kit::driver
