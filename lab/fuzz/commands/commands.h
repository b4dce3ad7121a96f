// The subcommands of kit-fuzz. Each takes the words after its name, returns the exit status, and
// throws a `Failure` for a mistake.
#pragma once

#include <span>
#include <string_view>

namespace lab::fuzz {

int gen_command(std::span<char* const> words);
int run_command(std::span<char* const> words);

/// Writes to standard output, or throws a `Failure`.
void print(std::string_view text);

}  // namespace lab::fuzz
