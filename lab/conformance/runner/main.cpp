// kit-spec: runs tables of expected results on each of kit's lanes.
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <map>

#include "kit/ir/text.h"
#include "kit/support/diagnostic.h"
#include "lab/conformance/runner/coverage.h"
#include "lab/conformance/runner/table_runner.h"
#include "lab/differential/command_line.h"
#include "lab/differential/process/wire.h"
#include "lab/differential/process/workers.h"

namespace lab::spec {
namespace {

constexpr int wrong_status = 1;
constexpr int usage_status = 2;
constexpr size_t most_problems_shown = 25;

struct Options {
  Words paths;
  std::string lanes = "all";
  Words excluded_lanes;
  Words refusing_lanes;
  Words compilers;
  uint64_t line = 0;
  bool emit = false;
  bool coverage = false;
};

/// A file's programs for one target.
struct Suite {
  Table table;
  std::vector<Harness> harnesses;
  /// Cases that the target's CPU has no instructions for.
  size_t skipped_count = 0;
  /// Cases whose row says `skip` for the target.
  size_t inapplicable_count = 0;
  /// Cases that take a pointer to hold any 64 bits, where the target's have fewer.
  size_t wide_pointer_count = 0;
};

struct Tally {
  size_t right_count = 0;
  Words problems;
  /// Why the lane cannot express the table, if it may refuse it and has.
  std::string refusal;

  void fields(auto& wire) { wire(right_count, problems, refusal); }
};

bool computes_in(kit::ir::Type type, const Operation& operation) {
  return operation.callee == kit::ir::SymbolId::None &&
         std::ranges::count(operation.sources, type) +
                 std::ranges::count(operation.results, type) !=
             0;
}

/// Returns how many cases there were that compute in `type`.
size_t drop_cases_in(kit::ir::Type type, std::vector<Batch>& batches) {
  size_t count = 0;
  std::erase_if(batches, [&](const Batch& batch) {
    const bool is_dropped = computes_in(type, batch.operation);
    count += is_dropped ? batch.case_count : 0;
    return is_dropped;
  });
  return count;
}

Suite load_suite(const std::string& path, const kit::abi::Target& target, uint64_t line) {
  Suite suite{join_tables(path, load_tables(path, target))};
  std::vector<Batch>& batches = suite.table.batches;
  std::erase_if(batches, [&](const Batch& batch) { return line != 0 && batch.line != line; });
  if (batches.empty()) {
    kit::fail(fmt::format("{} has no row to run", path));
  }
  suite.inapplicable_count =
      std::erase_if(batches, [](const Batch& batch) { return batch.is_skipped; });
  if (target.long_double != kit::ir::Type::F80) {
    suite.skipped_count = drop_cases_in(kit::ir::Type::F80, batches);
  }
  if (target.pointer_size != suite.table.tape.module.pointer_size()) {
    suite.wide_pointer_count = drop_cases_in(kit::ir::Type::Ptr, batches);
  }
  suite.harnesses = make_harnesses(suite.table);
  return suite;
}

std::string describe_ending(const Outcome& outcome) {
  if (const std::optional<Cause>& fault = outcome.observed.fault) {
    return fmt::format("is undefined at line {}: {}", fault->line, fault->message);
  }
  switch (outcome.status) {
    case Status::Exit:
      return fmt::format("exits with {}", outcome.code);
    case Status::Trap:
      return "ends in trap:" + outcome.trap;
    case Status::Timeout:
      return fmt::format("reaches the limit of {}", spelling(outcome.limit));
    default:
      return fmt::format("gets '{}': {}", spelling(outcome.status), outcome.problem.message);
  }
}

bool ends_in(const Outcome& outcome, const std::string& trap) {
  // Where a machine faults on an address, the reference evaluator stops and says why.
  return outcome.status == Status::Trap &&
         (outcome.observed.stopped_by_fault ? trap == "memory" : outcome.trap == trap);
}

void judge_outcome(const Harness& harness, const Outcome& outcome, Tally& tally) {
  const std::string ending = describe_ending(outcome);
  if (!harness.trap.empty()) {
    if (ends_in(outcome, harness.trap)) {
      ++tally.right_count;
    } else {
      tally.problems.push_back(
          fmt::format("{}: {}, not in trap:{}", describe(harness.runs[0]), ending, harness.trap));
    }
    return;
  }
  const Findings findings = compare_output(harness, outcome.output);
  tally.right_count += findings.right_count;
  tally.problems.insert(tally.problems.end(), findings.wrong.begin(), findings.wrong.end());
  if (findings.unfinished != nullptr && outcome.started) {
    const Batch& batch = *findings.unfinished->batch;
    tally.problems.push_back(fmt::format("{}: {}: {}", batch.line, batch.operation.name, ending));
  } else if (outcome.status != Status::Exit || outcome.code != 0 || outcome.observed.fault ||
             findings.unfinished != nullptr) {
    tally.problems.push_back(" the table " + ending);
  }
}

const Harness& first_harness(const Suite& suite) {
  if (suite.harnesses.empty()) {
    kit::fail("every row is skipped on this machine");
  }
  return suite.harnesses.front();
}

Tally run_suite(const std::string& path, Suite& suite, const Lane& lane, bool may_refuse) {
  return Wire::unpack<Tally>(run_in_worker([&] {
    Tally tally;
    TableRunner runner(path, suite.table, lane);
    for (Harness& harness : suite.harnesses) {
      const Outcome outcome = runner.run(harness);
      if (may_refuse && outcome.status == Status::Unsupported) {
        tally.refusal = outcome.problem.message;
        break;
      }
      judge_outcome(harness, outcome, tally);
    }
    return Wire::pack(tally);
  }));
}

std::string describe_skips(const Suite& suite, const Tally& tally) {
  std::string text;
  if (suite.skipped_count != 0) {
    text += fmt::format(", {} skipped for want of f80", suite.skipped_count);
  }
  if (suite.wide_pointer_count != 0) {
    text += fmt::format(", {} skipped for want of 64-bit pointers", suite.wide_pointer_count);
  }
  if (suite.inapplicable_count != 0) {
    text += fmt::format(", {} skipped as their rows say", suite.inapplicable_count);
  }
  return tally.refusal.empty() ? text : text + ", the rest skipped: " + tally.refusal;
}

/// Returns whether every lane was right.
bool run_file(const std::string& path, const Lanes& lanes, const Options& options) {
  const char* ci = std::getenv("CI");
  std::map<const kit::abi::Target*, Suite> suites;
  bool all_right = true;
  for (const std::unique_ptr<Lane>& lane : lanes) {
    const kit::abi::Target* target = lane->traits().target;
    if (target == nullptr) {
      kit::fail(fmt::format("the lane {} does not take tapes", lane->name()));
    }
    if (const std::string missing = lane->missing(); !missing.empty()) {
      fmt::print("{}: skipped: {}\n", lane->name(), missing);
      all_right = all_right && (ci == nullptr || std::string_view(ci) != "true");
      continue;
    }
    if (!suites.contains(target)) {
      suites.emplace(target, load_suite(path, *target, options.line));
    }
    const Tally tally = run_suite(path, suites.at(target), *lane,
                                  std::ranges::count(options.refusing_lanes, lane->name()) != 0);
    fmt::print("{}: {} right, {} wrong{}\n", lane->name(), tally.right_count, tally.problems.size(),
               describe_skips(suites.at(target), tally));
    for (size_t index = 0; index < std::min(tally.problems.size(), most_problems_shown); ++index) {
      fmt::print("  {}:{}\n", path, tally.problems[index]);
    }
    std::fflush(stdout);
    all_right = all_right && tally.problems.empty();
  }
  return all_right;
}

int run(const Options& options) {
  if (options.paths.empty()) {
    kit::fail("name a table to run");
  }
  if (options.coverage) {
    const Words missing = missing_rows(options.paths);
    for (const std::string& name : missing) {
      fmt::print("no row for {}\n", name);
    }
    return missing.empty() ? 0 : wrong_status;
  }
  if (options.emit) {
    const Suite suite = load_suite(options.paths[0], kit::abi::host_target(), options.line);
    fmt::print("{}", print(first_harness(suite).tape, {.locations = false}));
    return 0;
  }
  std::string names = options.lanes;
  std::replace(names.begin(), names.end(), ',', ' ');
  LaneChoice choice{.names = split_words(names)};
  for (const std::string& compiler : options.compilers) {
    choice.compilers.push_back(parse_named_command("--cc", compiler));
  }
  Panel panel = make_panel(choice, Language::Kir);
  for (const std::string& name : options.excluded_lanes) {
    std::erase_if(panel.lanes, [&](const auto& lane) { return lane->name() == name; });
  }
  bool all_right = true;
  for (const std::string& path : options.paths) {
    all_right = run_file(path, panel.lanes, options) && all_right;
  }
  return all_right ? 0 : wrong_status;
}

int run_command(std::span<char* const> words) {
  Options options;
  CommandLine command_line("kit-spec", "Runs tables of expected results on each of kit's lanes.",
                           "");
  command_line.add("tables", "FILE", options.paths, "A .test or .kir table");
  command_line.add("--lanes", "A,B,...", options.lanes, "Run only these lanes");
  command_line.add("--except", "LANE", options.excluded_lanes, "Leave out this lane");
  command_line.add("--may-refuse", "LANE", options.refusing_lanes,
                   "Count it as a skip if this lane cannot express the table");
  command_line.add("--cc", "NAME=COMMAND", options.compilers,
                   "Add a lane that builds the tables' C with this compiler");
  command_line.add("--line", "N", options.line, "Run only the row on this line");
  command_line.add_flag("--emit", options.emit, "Print the first program instead of running it");
  command_line.add_flag("--coverage", options.coverage, "List the ops that have no row");
  if (const std::string help = command_line.parse(words); !help.empty()) {
    fmt::print("{}", help);
    return 0;
  }
  return run(options);
}

}  // namespace
}  // namespace lab::spec

int main(int count, char** words) {
  try {
    return lab::spec::run_command({words + 1, words + count});
  } catch (const kit::Failure& failure) {
    fmt::print(stderr, "{}", render(failure.diagnostic()));
  } catch (const lab::Interrupted&) {
    fmt::print(stderr, "kit-spec: interrupted\n");
  }
  return lab::spec::usage_status;
}
