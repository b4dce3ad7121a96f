// The kinds of program that the lab reads. Each is one row of the table in input_kind.cpp.
#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>

#include "lab/differential/lanes/registry.h"
#include "lab/differential/program.h"

namespace lab {

/// What the oracle may ask about a difference. It always asks whether the lanes repeat themselves.
struct Questions {
  /// Was the program written for another CPU than that of a lane that refuses it?
  bool other_cpus = false;
  /// Does a choice that is left to the target explain the difference?
  bool target_choices = false;
  /// Does the result change with the time of day, though no tape shows a call of the clock?
  bool hidden_clock = false;
  /// Which step of the optimizer is at fault? The lanes must then honour `optimization_of`.
  bool blame = false;
  /// Can kit-reduce shrink it?
  bool reduction = false;
};

struct InputKind {
  Language language = Language::C;
  /// From the dot on. The first names the lab's own copies of a program.
  std::array<std::string_view, 2> extensions{};
  /// For a file whose name ends in no kind's extension: whether its first bytes, up to
  /// `recognised_bytes` of them, are such a program's. `description` is then what users call one.
  bool (*recognises)(std::string_view start) = nullptr;
  const char* description = nullptr;
  /// Lane names with blanks between. Null stands for the quick set.
  const char* default_lanes = nullptr;
  const char* witnesses = "";
  /// What the lane names mean for this kind, in the order of reports. Every other lane is
  /// `unsupported`. Null for the kinds that the lanes of registry.cpp read.
  Lanes (*make_lanes)(const LaneChoice& choice) = nullptr;
  /// For lanes that have a `target`: the tape that they share. It is called in a child, and throws
  /// a `Failure` to refuse the program. A lane with no target reads the program's file itself.
  kit::ir::Tape (*record)(const Program& program, const kit::abi::Target& target) = nullptr;
  Questions questions;
};

inline constexpr size_t recognised_bytes = 4096;

std::span<const InputKind> input_kinds();
const InputKind& input_kind(Language language);

/// The kind of the file `path`, by its name or else by its first bytes; null if it has none.
const InputKind* recognise_input(const std::string& path);

/// All the kinds as a phrase, such as "a .c or .kir file".
std::string describe_inputs();

}  // namespace lab
