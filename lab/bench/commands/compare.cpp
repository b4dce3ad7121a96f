// kit-bench compare: sets two stored runs against each other.
#include <fmt/core.h>

#include <algorithm>

#include "kit/support/diagnostic.h"
#include "lab/bench/commands/commands.h"
#include "lab/bench/comparison.h"
#include "lab/bench/history.h"
#include "lab/differential/command_line.h"
#include "lab/differential/text.h"
#include "lab/differential/tool.h"

namespace lab::bench {

namespace {

constexpr const char* compare_footer =
    "The exit status is 1 if there is a regression.\n\n"
    "Examples:\n"
    "  kit-bench compare 3 4\n"
    "  kit-bench compare before after --threshold 5";

std::string render(const Change& change) {
  constexpr std::string_view verdicts[] = {"noise", "improvement", "REGRESSION",
                                           "untested: one repetition"};
  const double before = change.before.value();
  const double after = change.after.value();
  return fmt::format("{:42}{:>7} ->{:>7}{:+7.1f}%  p={:.4f}  {}\n", change.after.name(),
                     format_ratio(before), format_ratio(after), 100 * (after / before - 1),
                     change.p_value, verdicts[static_cast<size_t>(change.verdict)]);
}

}  // namespace

int compare_command(std::span<char* const> words) {
  CommandLine command_line("kit-bench compare", "Tells a regression from noise.\n", compare_footer);
  Words names;
  std::string history_path = default_history_path;
  double threshold_percent = 2;
  command_line.add("RUN", "", names, "The earlier run and the later: a number, label or commit");
  command_line.add("--history", "FILE", history_path, "Where runs are kept (kit-bench.sqlite)");
  command_line.add("--threshold", "PERCENT", threshold_percent, "Ignore less (default 2)");
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  if (names.size() != 2) {
    kit::fail("name two runs; see kit-bench compare --help");
  }
  const std::vector<Run> runs = History(history_path, History::Access::Read).runs();
  const Run& before = find_run(runs, names[0]);
  const Run& after = find_run(runs, names[1]);
  const std::vector<Change> changes = compare_runs(before, after, threshold_percent / 100);
  if (changes.empty()) {
    kit::fail("the two runs have no ratio of kit to a peer in common");
  }
  if (before.machine != after.machine) {
    print("note: the runs are from different machines\n");
  }
  for (const Change& change : changes) {
    print(render(change));
  }
  const size_t regressions = std::ranges::count(changes, Verdict::Regression, &Change::verdict);
  print(count_of(regressions, "regression") + " in " + count_of(changes.size(), "figure") + "\n");
  return regressions == 0 ? 0 : 1;
}

}  // namespace lab::bench
