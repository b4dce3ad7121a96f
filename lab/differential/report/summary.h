// The totals of a run over many programs.
#pragma once

#include <array>
#include <map>
#include <string>

#include "lab/differential/judge.h"

namespace lab {

/// The lanes that gave no result although the program may have one, as an entry for each reason:
/// "interp jit-O2: time limit".
Words lanes_without_result(const Judgement& judgement);

class Summary {
 public:
  void add(Verdict verdict, const Words& lanes_without_result);

  /// The lowest status of a verdict that is not 0, or else 0.
  int exit_status() const;
  /// The lanes that gave no result, then the count of each verdict. Ends with a newline.
  std::string render() const;

 private:
  std::array<size_t, static_cast<size_t>(Verdict::Inconclusive) + 1> counts_{};
  std::map<std::string, size_t> skipped_;
};

}  // namespace lab
