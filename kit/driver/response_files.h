// `@file` arguments.
#pragma once

#include <string>
#include <vector>

#include "kit/driver/commands.h"

namespace kit::driver {

/// Replaces each `@file` before any `--` by the words in the file. As in GCC, blanks separate
/// words, quotes group them and a backslash takes the next character as it is.
std::vector<std::string> expand_response_files(Arguments arguments);

}  // namespace kit::driver
