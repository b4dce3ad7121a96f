// The `.kir` text form of a tape. docs/ir.md has the grammar.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "kit/ir/tape.h"

namespace kit::ir {

/// The version that `print` writes. `parse` reads this one and every earlier one.
inline constexpr uint32_t text_version = 1;

struct PrintOptions {
  /// Without them, parsing the text gives each instruction the place of its own line.
  bool locations = true;
};

/// `parse` gives back the same definitions in the same order, with the same ids of symbols, types,
/// files and locals; labels and signatures are numbered afresh. A malformed tape prints too, for
/// debugging, but may not parse.
std::string print(const Tape& tape, PrintOptions options = {});
/// One function, without the declarations that it needs.
std::string print(const Module& module, const Function& function, PrintOptions options = {});
/// `function.instructions[index]` on one line, with no location. It names the function's locals
/// afresh, so it is for messages and not for loops.
std::string print_instruction(const Module& module, const Function& function, size_t index);

struct ParseOptions {
  /// For diagnostics and source locations.
  std::string_view path;
  /// The target of a text that names none.
  std::string_view triple;
  unsigned pointer_size = 8;
  /// Refuse a malformed tape, at the line that breaks the rule.
  bool verify = true;
};

/// Throws a `Failure` with line and column at the first mistake.
Tape parse(std::string_view text, const ParseOptions& options);

}  // namespace kit::ir
