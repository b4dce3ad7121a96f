// The directives that are read before the main file.
#pragma once

#include <span>
#include <string>

#include "kit/abi/target.h"
#include "kit/lang/c/preprocess/options.h"

namespace kit::lang::c {

/// The release of GCC that kit presents itself as.
std::string gcc_version();

/// The macros that GCC would define for this dialect and target, as far as kit can honour them.
std::string predefined_macros(const PreprocessOptions& options, const abi::Target& target);

/// `-D`, `-U` and `-imacros`.
std::string command_line_directives(const PreprocessOptions& options);
std::string include_directives(std::span<const std::string> paths);

}  // namespace kit::lang::c
