// kit-bench report: writes the history as a web page.
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "lab/bench/commands/commands.h"
#include "lab/bench/history.h"
#include "lab/bench/html_report.h"
#include "lab/differential/command_line.h"
#include "lab/differential/tool.h"

namespace lab::bench {

int report_command(std::span<char* const> words) {
  CommandLine command_line("kit-bench report", "Writes the stored runs as one web page.\n",
                           "Example:\n  kit-bench report -o speed.html");
  std::string history_path = default_history_path;
  std::string output = "kit-bench.html";
  command_line.add("--history", "FILE", history_path, "Where runs are kept (kit-bench.sqlite)");
  command_line.add("-o,--output", "FILE", output, "The page (default kit-bench.html)");
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  const std::vector<Run> runs = History(history_path, History::Access::Read).runs();
  if (runs.empty()) {
    kit::fail("the history '" + history_path + "' has no runs; see kit-bench run");
  }
  kit::write_file(output, render_html(runs));
  print("wrote " + output + "\n");
  return 0;
}

}  // namespace lab::bench
