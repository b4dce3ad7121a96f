// kit-fuzz status: prints what a campaign has found, even while it runs.
#include "kit/support/diagnostic.h"
#include "lab/fuzz/commands/commands.h"
#include "lab/fuzz/commands/output.h"

namespace lab::fuzz {

int status_command(std::span<char* const> words) {
  CommandLine command_line("kit-fuzz status", "Prints the findings and totals of a campaign.\n",
                           "The exit status is 0 whatever the campaign has found.\n\n"
                           "Example:\n  kit-fuzz status night --json");
  std::string folder;
  const OutputArguments output(command_line);
  command_line.add("DIR", "", folder, "What kit-fuzz run was given as --out");
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  if (folder.empty()) {
    kit::fail("no folder was named; see kit-fuzz status --help");
  }
  const Store store(folder, Store::Access::Read);
  output.write(Summary(store));
  return 0;
}

}  // namespace lab::fuzz
