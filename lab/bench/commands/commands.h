// The subcommands of kit-bench. Each takes the words after its name, returns the exit status, and
// throws a `Failure` for a mistake.
#pragma once

#include <span>

namespace lab::bench {

int run_command(std::span<char* const> words);
int compare_command(std::span<char* const> words);
int report_command(std::span<char* const> words);
int fuse_command(std::span<char* const> words);
int embed_command(std::span<char* const> words);

}  // namespace lab::bench
