// kit-fuzz run: checks the programs of many seeds, and keeps what it finds.
#include <fmt/core.h>

#include <algorithm>

#include "lab/differential/report/progress_line.h"
#include "lab/differential/text.h"
#include "lab/fuzz/campaign/campaign.h"
#include "lab/fuzz/campaign/summary.h"
#include "lab/fuzz/commands/commands.h"

namespace lab::fuzz {

namespace {

constexpr SeedRange usual_seeds{1, 1000};

constexpr const char* footer_text = R"(
Tapes go to the interpreter and the JIT unless --lanes names others; C goes to kit-diff's quick set.
The same command with the same --out goes on where it stopped. The totals are those of the folder.
The exit status is 1 if there is a finding, 6 if no case was conclusive, and 2 for a mistake.

Examples:
  kit-fuzz run --out night --time 3600
  kit-fuzz run --out mine --generator c --seeds 1..500 --lanes ref,gcc-O0 --cc 'mine=./mycc -O2'
  kit-fuzz run --generator abi --cc 'mine=./mycc -O2')";

/// Tapes, unless a lane that was asked for reads only C.
std::string_view usual_generator(const LaneChoice& choice) {
  const auto reads_only_c = [](const auto& lane) { return !lane->accepts(Language::Kir); };
  const bool needs_c = !choice.compilers.empty() ||
                       std::ranges::any_of(make_panel(choice, Language::Kir).lanes, reads_only_c);
  return needs_c ? "c" : "tape";
}

/// Prints each finding as it comes, unless `is_quiet`.
void run_with_progress(const Checker& checker, const Budget& budget, Store& store, bool is_quiet) {
  ProgressLine progress;
  Tally sum;
  uint64_t finding_count = 0;
  run_campaign(checker, budget, store, [&](const Tally& batch) {
    sum.verdicts.add(batch.verdicts);
    sum.skips.add(batch.skips);
    sum.seconds += batch.seconds;
    finding_count += batch.findings.size();
    for (const Finding& finding : batch.findings) {
      progress.clear();
      print(is_quiet ? "" : render_finding(finding));
    }
    progress.show(
        fmt::format("{} in {:.0f} s, {:.1f} a second, {}, {}", count_of(sum.cases(), "case"),
                    sum.seconds, static_cast<double>(sum.cases()) / sum.seconds,
                    count_of(sum.skips.total(), "skip"), count_of(finding_count, "finding")));
  });
}

}  // namespace

int run_command(std::span<char* const> words) {
  CommandLine command_line("kit-fuzz run", "Checks random programs on several lanes.\n",
                           footer_text);
  std::string folder;
  std::string generator;
  std::string seeds;
  std::string shard = "1/1";
  bool json = false;
  Budget budget;
  CheckOptions options;
  command_line.add("--out", "DIR", folder, "Keep the results here (default: nowhere)");
  command_line.add("--generator", "NAME", generator,
                   generator_names() + " (default: tape, or c for an outside compiler)");
  command_line.add("--seeds", "A..B", seeds, "With both ends (default: 1..1000; all with --time)");
  command_line.add("--time", "SECONDS", budget.seconds, "Start no case after this long");
  command_line.add("--shard", "I/N", shard, "Take only part I of N of the seeds");
  command_line.add_flag("--portable", options.generating.portable,
                        "Keep to what every CPU does alike");
  command_line.add_flag("--json", json, "Print the results as JSON");
  const JudgeArguments arguments(command_line);
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  options.judging = arguments.options();
  options.generator =
      &find_generator(generator.empty() ? usual_generator(options.judging.lanes) : generator);
  budget.jobs = options.judging.settings.jobs;
  budget.shard = parse_shard(shard);
  if (!seeds.empty() || budget.seconds == 0) {
    budget.seeds = seeds.empty() ? usual_seeds : parse_seed_range(seeds);
  }
  const Checker checker(options, folder.empty() ? "" : absolute_path(folder));
  Store store(folder, Store::Access::Write);
  run_with_progress(checker, budget, store, json);
  const Tally totals = store.totals();
  print(json ? render_json(totals) : render_totals(totals));
  return exit_status(totals);
}

}  // namespace lab::fuzz
