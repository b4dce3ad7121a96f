// kit-fuzz: random programs, and campaigns that check them.
#include "lab/fuzz/commands/commands.h"

int main(int count, char** words) {
  static constexpr lab::Subcommand subcommands[] = {
      {"gen", "Print the program of a seed", lab::fuzz::gen_command},
      {"run", "Check the programs of many seeds", lab::fuzz::run_command},
      {"status", "Print what a run has found", lab::fuzz::status_command},
      {"report", "Write it as a web page", lab::fuzz::report_command},
      {"promote", "Make a lit test of a finding", lab::fuzz::promote_command},
      {"replay", "Judge one file as a run would", lab::fuzz::replay_command},
      {"merge", "Make one campaign of several shards", lab::fuzz::merge_command},
      {"submit", "Send a campaign to Slurm", lab::fuzz::submit_command},
      {"faults", "Plant faults in the compiler, and count those caught", lab::fuzz::faults_command},
  };
  constexpr const char* examples =
      "  kit-fuzz run --out night --generator all --time 3600\n"
      "  kit-fuzz status night\n";
  return lab::run_subcommand("kit-fuzz", subcommands, examples, {words + 1, words + count});
}
