// Programs whose caller one compiler builds, and whose callee another.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lab/differential/command_line.h"

namespace lab::fuzz::abi {

/// Two lanes for one CPU, and which half each builds.
struct Pair {
  /// An outside compiler. It builds its half, links the program and runs it.
  const Lane* linker = nullptr;
  /// An `ObjectMaker`.
  const Lane* other = nullptr;
  bool linker_calls = false;

  const Lane& caller() const { return linker_calls ? *linker : *other; }
  const Lane& callee() const { return linker_calls ? *other : *linker; }
  /// "A calling B".
  std::string name() const;
};

/// The chosen lanes that make object files, and GCC if they need an outside compiler to meet.
/// Throws a `Failure` if a lane that was asked for by name makes none.
Panel make_abi_panel(LaneChoice choice);

/// Each lane with its partner, in both directions. The partner is the lane's peer if it has one,
/// and otherwise the panel's first outside compiler.
std::vector<Pair> pairs_in(const Panel& panel);

/// `text` is one of `write_program`.
Outcome run_pair(const Pair& pair, std::string_view text, const JudgeOptions& options);

}  // namespace lab::fuzz::abi
