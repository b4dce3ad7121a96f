// kit-fuzz report: writes a campaign's results as a web page.
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "lab/differential/command_line.h"
#include "lab/differential/text.h"
#include "lab/fuzz/campaign/summary.h"
#include "lab/fuzz/commands/commands.h"

namespace lab::fuzz {

int report_command(std::span<char* const> words) {
  CommandLine command_line("kit-fuzz report", "Writes a campaign's results as one web page.\n",
                           "The page needs no other file, and has no script.\n\n"
                           "Example:\n  kit-fuzz report night -o night.html");
  std::string folder;
  std::string path;
  command_line.add("-o,--output", "FILE", path, "The page (default: DIR/report.html)");
  command_line.add("DIR", "", folder, "The campaign's folder");
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  if (folder.empty()) {
    kit::fail("no folder was named; see kit-fuzz report --help");
  }
  const Store store(folder, Store::Access::Read);
  path = path.empty() ? folder + "/report.html" : path;
  kit::write_file(path, render_html(Summary(store)));
  print("wrote " + escape(path) + "\n");
  return 0;
}

}  // namespace lab::fuzz
