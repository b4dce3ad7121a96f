// kit-bench: measures kit beside its peers, and keeps track of the results.
#include "lab/bench/commands/commands.h"
#include "lab/differential/tool.h"

int main(int count, char** words) {
  using namespace lab::bench;
  constexpr lab::Subcommand subcommands[] = {
      {"run", "Measure kit beside its peers, and store the results", run_command},
      {"compare", "Tell whether one stored run is worse than another", compare_command},
      {"report", "Write the stored runs as a web page", report_command},
      {"fuse", "Choose the interpreter's fused sequences from profiles", fuse_command},
      {"embed", "Build, compile and call a small function through libkit", embed_command},
  };
  constexpr const char* examples =
      "  kit-bench run --label before\n"
      "  kit-bench run --label after\n"
      "  kit-bench compare before after\n";
  return lab::run_subcommand("kit-bench", subcommands, examples, {words + 1, words + count});
}
