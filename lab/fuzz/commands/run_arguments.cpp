#include "lab/fuzz/commands/run_arguments.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/support/diagnostic.h"

namespace lab::fuzz {
namespace {

constexpr SeedRange usual_seeds{1, 1000};

}  // namespace

RunArguments::RunArguments(CommandLine& command_line) {
  command_line.add("--out", "DIR", folder_, "Keep the results here");
  command_line.add("--generator", "A,B", generators_,
                   generator_names() + " or all (default: tape, or c for an outside compiler)");
  command_line.add("--seeds", "A..B", seeds_,
                   "With both ends (default: 1..1000; new ones with --time)");
  command_line.add("--time", "SECONDS", seconds_, "Start no case after this long");
  command_line.add(
      "--reduce", "N", reductions_,
      fmt::format("Cases of one symptom to reduce; more as --time allows (default: {})",
                  reductions_));
  command_line.add_flag("--portable", generating_.portable, "Keep to what every CPU does alike");
  command_line.add("--libfuzzer", "PROGRAM", libfuzzer_.program,
                   "Also run the targets of this kit-libfuzzer");
  command_line.add("--libfuzzer-seeds", "DIR", libfuzzer_.seeds,
                   "Where their seeds are (default: corpora/fuzz in its tree)");
  judging_.emplace(command_line);
}

Lineup RunArguments::lineup() const {
  if (!libfuzzer_.program.empty() && (folder_.empty() || seconds_ == 0)) {
    kit::fail("--libfuzzer needs --time, and --out for the corpus");
  }
  return make_lineup({split_at_commas(generators_), {generating_, judging_->options()}, libfuzzer_},
                     folder());
}

Budget RunArguments::budget() const {
  Budget budget{.seconds = seconds_,
                .jobs = judging_->jobs(),
                .quota = std::clamp<uint64_t>(reductions_, 1, INT64_MAX),
                // Without a folder there is nowhere to put the result.
                .reduces = reductions_ != 0 && !folder_.empty()};
  if (!seeds_.empty() || seconds_ == 0) {
    budget.seeds = seeds_.empty() ? usual_seeds : parse_seed_range(seeds_);
    if (budget.seeds->last > largest_campaign_seed) {
      kit::fail(fmt::format("a campaign's seeds go up to {}", largest_campaign_seed));
    }
  }
  return budget;
}

}  // namespace lab::fuzz
