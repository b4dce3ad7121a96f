// The reducer: makes a program that shows a mismatch as small as it can, and keeps the mismatch.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "lab/differential/judge.h"
#include "lab/differential/process/callback.h"

namespace lab::reduce {

struct Options {
  LaneChoice lanes;
  Settings settings;
  /// When this time is up, the smallest program so far is the result. 0 sets no limit.
  double seconds = 0;
  /// What the result's judgement calls the program.
  std::string output_path;
  /// If not null, it is used as it is in place of `lanes`. It has the lane `ref`.
  const Panel* panel = nullptr;
  /// If not, the program's folder is a passing one, and no command may name it.
  bool has_headers_beside = true;
  /// Whether the program may gain a `main` that fills the stack first.
  bool may_fill_stack = true;
  /// Pieces of text that no edit may remove.
  Words kept;
};

struct Reduction {
  std::string text;
  /// Of `text`, by all the lanes.
  Judgement judgement;
  /// How many programs were tried.
  uint64_t candidates = 0;
  /// No edit is left that keeps the mismatch.
  bool is_complete = false;
  /// The reference evaluator ran the program to its end and found it defined.
  bool is_defined = false;
};

/// `report` is given each smaller program that all the lanes have confirmed. The result does not
/// depend on the number of jobs. Throws a `Failure` if the program shows no mismatch, and otherwise
/// as `judge` does.
Reduction reduce(const Program& program, const Options& options,
                 Callback<void(const Reduction&)> report);

/// The program with a RUN line that fails for as long as the mismatch is there.
std::string as_lit_test(const Reduction& reduction, Language language);

}  // namespace lab::reduce
