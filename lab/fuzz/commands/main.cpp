// kit-fuzz: random programs, and campaigns that check them.
#include "lab/fuzz/commands/commands.h"

int main(int count, char** words) {
  static constexpr lab::Subcommand subcommands[] = {
      {"gen", "Print the program of a seed", lab::fuzz::gen_command},
      {"run", "Check the programs of many seeds", lab::fuzz::run_command},
      {"status", "Print what a run has found", lab::fuzz::status_command},
      {"faults", "Plant faults in the compiler, and count those caught", lab::fuzz::faults_command},
  };
  constexpr const char* examples =
      "  kit-fuzz run --out night --generator c --time 3600\n"
      "  kit-fuzz status night\n";
  return lab::run_subcommand("kit-fuzz", subcommands, examples, {words + 1, words + count});
}
