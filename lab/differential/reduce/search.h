// Finds the edits of one pass that a program can take.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_set>

#include "lab/differential/process/callback.h"
#include "lab/differential/reduce/pass.h"

namespace lab::reduce {

class Search {
 public:
  /// It is called in a worker, and a crash there counts as no.
  using Test = Callback<bool(const std::string&)>;

  /// `deadline` is on the clock of `monotonic_seconds`.
  Search(unsigned jobs, double deadline) : jobs_(jobs), deadline_(deadline) {}

  /// Tries all sites at once, then halves of them, and so on down to each alone.
  std::string run(const Pass& pass, std::string text, Test test);

  bool is_out_of_time() const;
  uint64_t candidate_count() const { return candidate_count_; }
  /// For when the test has changed, so that what failed before may now pass.
  void forget() { failed_.clear(); }

 private:
  /// The first window from `first` on whose edit passes. `first` is moved to it.
  std::optional<std::string> find_edit(const Pass& pass, const std::string& text, size_t& first,
                                       size_t width, Test test);

  unsigned jobs_;
  double deadline_;
  uint64_t candidate_count_ = 0;
  /// Hashes of programs. A collision loses one candidate and nothing else.
  std::unordered_set<size_t> failed_;
};

}  // namespace lab::reduce
