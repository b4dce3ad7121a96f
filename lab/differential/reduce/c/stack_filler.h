// Makes a program fill the stack with ones before it starts, so that a local which the compiler
// forgets to set is wrong in every run and on every machine.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace lab::reduce::c {

struct FilledProgram {
  /// The program, with another name for `main`.
  std::string body;
  /// A `main` that fills the stack and calls the old one.
  std::string epilogue;
};

/// Nothing if `main` takes arguments, or if the program has a use for the names that are needed.
std::optional<FilledProgram> add_stack_filler(std::string_view text);

}  // namespace lab::reduce::c
