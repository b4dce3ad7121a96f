#include "lab/fuzz/commands/output.h"

#include <unistd.h>

#include "kit/support/file.h"
#include "lab/differential/text.h"
#include "lab/differential/tool.h"

namespace lab::fuzz {

OutputArguments::OutputArguments(CommandLine& command_line) {
  command_line.add_flag("--json", json_, "Print the results as JSON");
  command_line.add("--junit", "FILE", junit_path_, "Also write them as JUnit XML");
}

void OutputArguments::write(const Summary& summary) const {
  print(json_ ? render_json(summary) : render_text(summary));
  if (!junit_path_.empty()) {
    kit::write_file(junit_path_, render_junit(summary));
  }
}

void print_note(const std::string& text) {
  write_all(STDERR_FILENO, "kit-fuzz: note: " + escape(text) + "\n");
}

}  // namespace lab::fuzz
