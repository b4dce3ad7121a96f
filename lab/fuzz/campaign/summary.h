// A campaign's results as text for people, and as JSON and JUnit XML for programs.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "lab/fuzz/campaign/findings.h"

namespace lab::fuzz {

/// It points into its store.
struct Summary {
  explicit Summary(const Store& store);

  struct Totals {
    Tally tally;
    double seconds = 0;
    /// Of all its parts, in order of time.
    std::vector<History::Point> history;
  };

  size_t count_of(State state) const;
  /// 1 if there is a new finding, 6 if there are cases and none was conclusive, and otherwise 0.
  int exit_status() const;

  std::string folder;
  uint64_t run = 0;
  Totals all;
  std::map<std::string, Totals> by_generator;
  std::vector<Finding> findings;
  /// They failed once, and passed their second run.
  std::vector<Member> unconfirmed;
  /// How many specimens wait for their second run.
  size_t pending = 0;
};

/// Whether there are cases, and none was conclusive.
bool is_inconclusive(const Tally& tally);
/// "12 agree, 1 mismatch".
std::string describe_verdicts(const Tally& tally);
/// "2 findings (1 new, 1 fixed)".
std::string describe_findings(const Summary& summary);
/// "reduced to 7 lines".
std::string describe_size(const Evidence& evidence);

/// It is safe to show on a terminal.
std::string render_text(const Summary& summary);
std::string render_json(const Summary& summary);
/// A test for each generator and for each finding. Only a new finding fails.
std::string render_junit(const Summary& summary);
/// One page that needs no other file, and has no script.
std::string render_html(const Summary& summary);

}  // namespace lab::fuzz
