// kit-fuzz merge: makes one campaign of several shards.
#include "lab/fuzz/campaign/merge.h"

#include "kit/support/diagnostic.h"
#include "lab/differential/text.h"
#include "lab/fuzz/commands/commands.h"
#include "lab/fuzz/commands/output.h"

namespace lab::fuzz {

int merge_command(std::span<char* const> words) {
  CommandLine command_line("kit-fuzz merge", "Makes one campaign of several shards.\n",
                           "Merging a folder again adds only what it has gained since.\n"
                           "The exit status is 0 whatever the shards have found.\n\n"
                           "Example:\n  kit-fuzz merge --out night shard-1 shard-2");
  std::string target;
  Words folders;
  command_line.add("--out", "DIR", target, "Where the whole campaign goes");
  const OutputArguments output(command_line);
  command_line.add("DIR", "", folders, "The shards' folders");
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  if (target.empty() || folders.empty() || std::erase(folders, "") != 0) {
    kit::fail("--out and the folders to merge are needed; see kit-fuzz merge --help");
  }
  Store store(target, Store::Access::Write);
  merge_campaigns(store, folders);
  if (const Words missing = missing_shards(store.campaign()); !missing.empty()) {
    print_note("these shards are missing: " + join(missing, " "));
  }
  output.write(Summary(store));
  return 0;
}

}  // namespace lab::fuzz
