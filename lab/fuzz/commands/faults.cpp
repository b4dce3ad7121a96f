// kit-fuzz faults: plants faults in the compiler, and reports how many the differential catches.
#include <fmt/core.h>

#include <algorithm>

#include "kit/support/diagnostic.h"
#include "lab/differential/command_line.h"
#include "lab/differential/process/wire.h"
#include "lab/differential/process/workers.h"
#include "lab/differential/text.h"
#include "lab/fuzz/commands/commands.h"
#include "lab/fuzz/faults/hunt.h"

namespace lab::fuzz {

namespace {

/// No two faults meet the same tape, unless one of them takes this many.
constexpr uint64_t seeds_per_fault = 1'000'000;

struct Options {
  Words patterns;
  uint64_t stride = 1;
  HuntLimits limits{.seconds = 10};
  double required_percent = 95;
  uint64_t jobs = core_count();
  bool only_lists = false;
  bool is_verbose = false;
};

/// Indexes into `faults`.
std::vector<size_t> choose(const Faults& faults, const Options& options) {
  std::vector<size_t> chosen;
  uint64_t matches = 0;
  for (size_t index = 0; index < faults.size(); ++index) {
    const auto is_in_name = [&](const std::string& pattern) {
      return faults[index]->name().find(pattern) != std::string::npos;
    };
    if ((options.patterns.empty() || std::ranges::any_of(options.patterns, is_in_name)) &&
        matches++ % options.stride == 0) {
      chosen.push_back(index);
    }
  }
  if (chosen.empty()) {
    kit::fail("no fault has such a name; see kit-fuzz faults --list");
  }
  return chosen;
}

std::string describe(const Fault& fault, const Hunt& hunt) {
  constexpr std::string_view results[] = {"caught", "survived", "spoiled"};
  return fmt::format("{:8} {}  {}, planted in {}, {:.2f} s{}{}\n",
                     results[static_cast<size_t>(hunt.result)], fault.name(),
                     count_of(hunt.cases, "case"), hunt.planted_cases, hunt.seconds,
                     hunt.evidence.empty() ? "" : "; ", hunt.evidence);
}

/// Prints each hunt as it ends, and gives those that caught their fault.
std::vector<Hunt> hunt_all(const Faults& faults, std::span<const size_t> chosen,
                           const Options& options) {
  std::vector<Hunt> catches;
  Workers workers;
  while (!chosen.empty() || workers.running() != 0) {
    for (; !chosen.empty() && workers.running() < options.jobs; chosen = chosen.subspan(1)) {
      const size_t index = chosen.front();
      HuntLimits limits = options.limits;
      limits.first_seed += index * seeds_per_fault;
      workers.start(index, [&] { return Wire::pack(hunt(*faults[index], limits)); });
    }
    const Workers::Finished finished = workers.wait();
    const Hunt outcome =
        finished.reply ? Wire::unpack<Hunt>(*finished.reply) : Hunt{.evidence = finished.error};
    if (outcome.result == Hunt::Result::Caught) {
      catches.push_back(outcome);
    }
    if (outcome.result != Hunt::Result::Caught || options.is_verbose) {
      print(describe(*faults[finished.tag], outcome));
    }
  }
  return catches;
}

std::string summarize_effort(std::vector<Hunt> catches) {
  const double slowest = std::ranges::max(catches, {}, &Hunt::seconds).seconds;
  std::ranges::sort(catches, {}, &Hunt::cases);
  return fmt::format(
      "cases needed: median {}, 90th percentile {}, most {}; slowest catch: {:.2f} s\n",
      catches[catches.size() / 2].cases, catches[catches.size() * 9 / 10].cases,
      catches.back().cases, slowest);
}

}  // namespace

int faults_command(std::span<char* const> words) {
  CommandLine command_line(
      "kit-fuzz faults",
      "Plants one fault at a time in kit's compiler, and runs random tapes until one shows it.\n",
      "The exit status is 1 if too few are caught.\n\nExample:\n  kit-fuzz faults --seed 1");
  Options options;
  command_line.add("names", "TEXT", options.patterns, "Only faults with one of these in the name");
  command_line.add("--every", "N", options.stride, "Only one fault in N");
  command_line.add("--time", "SECONDS", options.limits.seconds,
                   "Processor time for each fault (default 10)");
  command_line.add("--cases", "N", options.limits.cases, "The most tapes for each fault");
  command_line.add("--seed", "N", options.limits.first_seed, "Where the seeds start (default 1)");
  command_line.add("--require", "PERCENT", options.required_percent,
                   "The share that must be caught (default 95)");
  command_line.add("-j,--jobs", "N", options.jobs, "How many processes (default: one a core)");
  command_line.add_flag("--list", options.only_lists, "Print the names, and run nothing");
  command_line.add_flag("-v,--verbose", options.is_verbose,
                        "Also print the faults that are caught");
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  if (options.stride == 0 || options.jobs == 0) {
    kit::fail("--every and --jobs take a number of at least 1");
  }

  Faults faults;
  add_hook_faults(faults);
  add_pass_faults(faults);
  add_rule_faults(faults);
  const std::vector<size_t> chosen = choose(faults, options);
  if (options.only_lists) {
    for (const size_t index : chosen) {
      print(faults[index]->name() + "\n");
    }
    return 0;
  }
  const std::vector<Hunt> catches = hunt_all(faults, chosen, options);
  const double percent = 100.0 * catches.size() / chosen.size();
  print(fmt::format("{} of {} caught ({:.1f}%)\n", catches.size(), count_of(chosen.size(), "fault"),
                    percent));
  if (!catches.empty()) {
    print(summarize_effort(catches));
  }
  return percent >= options.required_percent ? 0 : 1;
}

}  // namespace lab::fuzz
