// The directives that are read before the main file.
#pragma once

#include <string>

#include "kit/abi/target.h"
#include "kit/lang/c/preprocess/options.h"

namespace kit::lang::c {

/// The macros that GCC would define for this dialect and target, as far as kit can honour them.
std::string predefined_macros(const PreprocessOptions& options, const abi::Target& target);

/// `-D`, `-U` and `-include`.
std::string command_line_directives(const PreprocessOptions& options);

}  // namespace kit::lang::c
