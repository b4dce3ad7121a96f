// kit-fuzz run: checks the programs of many seeds, and keeps what it finds.
#include <fmt/core.h>

#include "lab/differential/report/progress_line.h"
#include "lab/differential/text.h"
#include "lab/fuzz/commands/commands.h"
#include "lab/fuzz/commands/output.h"
#include "lab/fuzz/commands/run_arguments.h"

namespace lab::fuzz {

namespace {

constexpr const char* run_footer = R"(
Tapes go to the interpreter and the JIT unless --lanes names others; C goes to kit-diff's quick set.
Cases that fail are confirmed, reduced and grouped into findings, which a later run in the same
folder marks as known or fixed. After any stop, the same command goes on where it was.
The exit status is 1 if there is a new finding, 6 if no case was conclusive, and 2 for a mistake.

Examples:
  kit-fuzz run --out night --generator all --time 3600
  kit-fuzz run --out mine --generator all --time 3600 --lanes ref --cc 'mine=./mycc -O2'
  kit-fuzz run --generator c --seeds 1..500 --lanes ref,gcc-O0 --cc 'mine=./mycc -O2')";

std::string describe(const Progress& progress) {
  const uint64_t cases = progress.tally.cases();
  return fmt::format(
      "{} in {:.0f} s, {:.1f} a second, {}, {} failing, {}{}", count_of(cases, "case"),
      progress.seconds, static_cast<double>(cases) / progress.seconds,
      count_of(progress.tally.skips.total(), "skip"), progress.tally.symptoms.total(),
      count_of(progress.new_findings, "new finding"),
      progress.reducing == 0 ? "" : fmt::format(", examining {}", progress.reducing));
}

}  // namespace

int run_command(std::span<char* const> words) {
  CommandLine command_line("kit-fuzz run", "Checks random programs on several lanes.\n",
                           run_footer);
  const RunArguments arguments(command_line);
  std::string shard = "1/1";
  command_line.add("--shard", "I/N", shard, "Take only part I of N of the seeds");
  const OutputArguments output(command_line);
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  Budget budget = arguments.budget();
  budget.shard = parse_shard(shard);
  const Lineup lineup = arguments.lineup();
  Store store(arguments.folder(), Store::Access::Write);
  for (const std::string& reason : lineup.left_out) {
    print_note("leaving out the generator " + reason);
  }
  {
    ProgressLine line;
    run_campaign(lineup, budget, store, [&](const Progress& now) { line.show(describe(now)); });
  }
  const Summary summary(store);
  output.write(summary);
  finish_run(store);
  return summary.exit_status();
}

}  // namespace lab::fuzz
