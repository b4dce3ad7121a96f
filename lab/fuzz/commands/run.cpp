// kit-fuzz run: checks the tapes of a range of seeds with the in-process differential.
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>

#include "kit/support/diagnostic.h"
#include "lab/differential/command_line.h"
#include "lab/differential/process/workers.h"
#include "lab/differential/text.h"
#include "lab/fuzz/commands/commands.h"
#include "lab/fuzz/generator.h"
#include "lab/fuzz/in_process/differential.h"
#include "lab/fuzz/seed_range.h"

namespace lab::fuzz {

namespace {

constexpr uint64_t seeds_per_worker = 250;
/// Ends a worker in which the compiler never finishes.
constexpr unsigned seconds_per_seed = 30;

/// The engines in a list with commas; all of them for an empty list.
Engines choose_engines(const std::string& list) {
  Engines engines = make_kit_engines();
  std::erase_if(engines, [&](const std::unique_ptr<Engine>& engine) {
    return !list.empty() &&
           ("," + list + ",").find("," + engine->name() + ",") == std::string::npos;
  });
  if (!list.empty() && std::ssize(engines) != std::count(list.begin(), list.end(), ',') + 1) {
    kit::fail("--lanes takes some of interp, interp-switch, jit-O0, jit-O1 and jit-O2");
  }
  return engines;
}

/// Gives a line for each seed that shows a fault.
std::string check_seeds(SeedRange seeds, const std::string& lanes) {
  Differential differential(choose_engines(lanes));
  std::string report;
  for (uint64_t index = 0; index <= seeds.last - seeds.first; ++index) {
    alarm(seconds_per_seed);
    kit::ir::Tape tape = tape_for_seed(seeds.first + index, {});
    Words parts;
    for (const Difference& difference : differential.check(tape)) {
      parts.push_back(difference.engine + " " + escape(difference.description));
    }
    if (!parts.empty()) {
      report += fmt::format("seed {}: {}\n", seeds.first + index, join(parts, "; "));
    }
  }
  return report;
}

/// Gives the number of findings. When a worker dies its range is halved, down to the guilty seed.
uint64_t check_in_workers(SeedRange seeds, const std::string& lanes, uint64_t jobs) {
  std::vector<SeedRange> pending{seeds};
  std::vector<SeedRange> started;
  uint64_t findings = 0;
  Workers workers;
  while (!pending.empty() || workers.running() != 0) {
    while (!pending.empty() && workers.running() < jobs) {
      SeedRange range = pending.back();
      pending.pop_back();
      if (range.last - range.first >= seeds_per_worker) {
        pending.push_back({range.first + seeds_per_worker, range.last});
        range.last = range.first + seeds_per_worker - 1;
      }
      workers.start(started.size(), [&] { return check_seeds(range, lanes); });
      started.push_back(range);
    }
    const Workers::Finished finished = workers.wait();
    const SeedRange range = started[finished.tag];
    if (finished.reply || range.first == range.last) {
      const std::string report =
          finished.reply.value_or(fmt::format("seed {}: {}\n", range.first, finished.error));
      findings += std::count(report.begin(), report.end(), '\n');
      print(report);
    } else {
      const uint64_t middle = range.first + (range.last - range.first) / 2;
      pending.insert(pending.end(), {{middle + 1, range.last}, {range.first, middle}});
    }
  }
  return findings;
}

}  // namespace

int run_command(std::span<char* const> words) {
  CommandLine command_line("kit-fuzz run",
                           "Compares kit's interpreter and JIT with the reference evaluator.\n",
                           "The exit status is 1 if there is a finding. To look into one:\n"
                           "  kit-fuzz gen --seed N > case.kir && kit-diff case.kir");
  std::string generator = "tape";
  std::string range = "1..1000";
  std::string lanes;
  uint64_t jobs = core_count();
  command_line.add("--generator", "NAME", generator, "The source of programs: tape");
  command_line.add("--seeds", "A..B", range, "Both ends are included (default 1..1000)");
  command_line.add("--lanes", "A,B", lanes, "What to compare with ref (default: all in-process)");
  command_line.add("-j,--jobs", "N", jobs, "How many processes (default: one for each core)");
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  // These two refuse a wrong name before any worker starts.
  find_generator(generator);
  choose_engines(lanes);
  const SeedRange seeds = parse_seed_range(range);
  const auto start = std::chrono::steady_clock::now();
  const uint64_t findings = check_in_workers(seeds, lanes, std::max<uint64_t>(jobs, 1));
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  print(fmt::format("{} in {:.1f} s, {}\n", count_of(seeds.last - seeds.first + 1, "case"),
                    elapsed.count(), count_of(findings, "finding")));
  return findings == 0 ? 0 : 1;
}

}  // namespace lab::fuzz
