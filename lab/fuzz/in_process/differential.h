// The in-process differential: a generated tape on the reference evaluator and on each engine, with
// no process or file in between. A crash of kit's compiler ends the process, so that a sanitizer or
// a parent can report it.
#pragma once

#include <string>
#include <vector>

#include "lab/differential/reference/reference.h"
#include "lab/fuzz/in_process/engine.h"

namespace lab::fuzz {

struct Difference {
  /// An engine's name; `ref` if the tape itself is malformed, undefined or endless.
  std::string engine;
  /// One line.
  std::string description;
};

class Differential {
 public:
  explicit Differential(Engines engines = make_kit_engines()) : engines_(std::move(engines)) {}

  /// Empty if every engine agrees with the reference evaluator. The tape has a `main` that returns
  /// an i64, and may have a `state`.
  std::vector<Difference> check(kit::ir::Tape& tape);

  /// What the reference evaluator has executed so far.
  const reference::OpCounts& counts() const { return counts_; }

 private:
  Engines engines_;
  TrapGuard guard_;
  reference::OpCounts counts_{};
};

}  // namespace lab::fuzz
