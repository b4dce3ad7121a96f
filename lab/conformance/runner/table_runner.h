// Runs the programs of one table on one lane.
#pragma once

#include <optional>
#include <string>

#include "lab/conformance/runner/harness.h"
#include "lab/differential/lanes/lane.h"

namespace lab::spec {

/// A lane that makes executables builds all the programs that trap as one, since building each, or
/// starting an emulator for each, would take far longer than the rest of the table.
class TableRunner {
 public:
  TableRunner(const std::string& path, const Table& table, const Lane& lane);

  /// Call it in a worker, for each of the table's harnesses in order.
  Outcome run(Harness& harness);

 private:
  Outcome build_and_run(kit::ir::Tape& tape);
  Outcome run_forked_trap(uint32_t number);
  Outcome run_chosen_trap(uint32_t number);

  const Table& table_;
  const Lane& lane_;
  Program program_;
  Sandbox sandbox_;
  uint32_t trap_count_ = 0;
  /// Of the one program that holds all the traps, once it has been built.
  std::optional<Outcome> first_run_;
};

}  // namespace lab::spec
