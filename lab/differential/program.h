// A program to be judged, and how to find and load one.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "lab/differential/process/words.h"

namespace kit::ir {
struct Tape;
}

namespace lab {

/// See input_kind.h.
enum class Language : uint8_t { C, Kir, Stack, Wasm, Elf };

/// How the name of a file in the language ends, from its dot on.
std::string_view extension_of(Language language);

/// What every program of a run shares.
struct ProgramOptions {
  /// Further C sources.
  Words other_sources;
  Words include_folders;
  /// `NAME` or `NAME=VALUE`.
  Words macros;
  /// Undefined after all of those.
  Words undefined_macros;
  /// As after `-std=`; empty for each compiler's default.
  std::string standard;
  /// As after `-f`. See `lanes/front_end.h` for both.
  Words features;
  Words library_folders;
  /// As after `-l`. libm is always there.
  Words libraries;
  /// Without the program's name.
  Words arguments;
  /// The whole of standard input, and the file that it came from.
  std::string input;
  std::string input_path;
};

struct Program {
  Language language = Language::C;
  /// The main source, in a form that no compiler takes for an option.
  std::string path;
  /// For `Kir`: a well-formed tape to use instead of reading `path`. It is not owned or changed.
  const kit::ir::Tape* tape = nullptr;
  ProgramOptions options;
  /// The right standard output, if it is known, and the file that it came from.
  std::optional<std::string> expected_output;
  std::string expected_path;
};

/// The program in the file `path`, with the `.expected` file beside it.
/// Throws a `Failure` if it cannot be read or is of no known kind.
Program load_program(const std::string& path, const ProgramOptions& options);

/// `path` itself, or for a folder the programs in and below it, in order of name. The other sources
/// of `options` are left out. Throws a `Failure` if there are none.
Words find_programs(const std::string& path, const ProgramOptions& options);

}  // namespace lab
