// The outside of a lab command: finding its subcommand, printing, and reporting its mistakes.
#pragma once

#include <span>
#include <string_view>

#include "lab/differential/process/callback.h"

namespace lab {

/// Writes to standard output, or throws a `Failure`.
void print(std::string_view text);

/// For `main` to return: what `body` does, or 2 after printing a `Failure` that it throws.
int run_tool(std::string_view tool, Callback<int()> body);

struct Subcommand {
  std::string_view name;
  std::string_view summary;
  /// Takes the words after the name, and returns the exit status.
  int (*run)(std::span<char* const> words);
};

/// As `run_tool`, for the subcommand that the first word names. `examples` are lines of help.
int run_subcommand(std::string_view tool, std::span<const Subcommand> subcommands,
                   std::string_view examples, std::span<char* const> words);

}  // namespace lab
