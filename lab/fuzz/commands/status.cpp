// kit-fuzz status: prints what a campaign has found, even while it runs.
#include "kit/support/diagnostic.h"
#include "lab/differential/command_line.h"
#include "lab/fuzz/campaign/store.h"
#include "lab/fuzz/campaign/summary.h"
#include "lab/fuzz/commands/commands.h"

namespace lab::fuzz {

int status_command(std::span<char* const> words) {
  CommandLine command_line("kit-fuzz status", "Prints the findings and totals of a campaign.\n",
                           "The exit status is 0 whatever the campaign has found.");
  std::string folder;
  bool json = false;
  command_line.add_flag("--json", json, "Print them as JSON");
  command_line.add("DIR", "", folder, "What kit-fuzz run was given as --out");
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  if (folder.empty()) {
    kit::fail("no folder was named; see kit-fuzz status --help");
  }
  const Tally totals = Store(folder, Store::Access::Read).totals();
  if (json) {
    print(render_json(totals));
    return 0;
  }
  for (const Finding& finding : totals.findings) {
    print(render_finding(finding));
  }
  print(render_totals(totals));
  return 0;
}

}  // namespace lab::fuzz
