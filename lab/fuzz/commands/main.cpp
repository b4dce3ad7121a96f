// kit-fuzz: finds the subcommand and reports its mistakes.
#include <fmt/core.h>
#include <unistd.h>

#include <csignal>

#include "kit/support/diagnostic.h"
#include "lab/differential/process/workers.h"
#include "lab/differential/text.h"
#include "lab/fuzz/commands/commands.h"

namespace lab::fuzz {

namespace {

constexpr int usage_error = 2;

struct Command {
  std::string_view name;
  std::string_view summary;
  int (*run)(std::span<char* const> words);
};

constexpr Command commands[] = {
    {"gen", "Print the program of a seed", gen_command},
    {"run", "Check the programs of many seeds", run_command},
};

std::string usage() {
  std::string text = "Usage: kit-fuzz COMMAND [--help | OPTION...]\n\nCommands:\n";
  for (const Command& command : commands) {
    text += fmt::format("  {:8}{}\n", command.name, command.summary);
  }
  return text;
}

int dispatch(std::span<char* const> words) {
  if (words.empty()) {
    kit::fail("no command was named; see kit-fuzz --help");
  }
  const std::string_view name = words[0];
  if (name == "--help" || name == "-h") {
    print(usage());
    return 0;
  }
  for (const Command& command : commands) {
    if (command.name == name) {
      return command.run(words.subspan(1));
    }
  }
  kit::fail(fmt::format("there is no command '{}'; see kit-fuzz --help", name));
}

}  // namespace

void print(std::string_view text) {
  if (!write_all(STDOUT_FILENO, text)) {
    fail_system("write the output");
  }
}

}  // namespace lab::fuzz

int main(int count, char** words) {
  // Inherited as ignored, it would make every worker vanish before it could be waited for.
  signal(SIGCHLD, SIG_DFL);
  try {
    return lab::fuzz::dispatch({words + 1, words + count});
  } catch (const kit::Failure& failure) {
    lab::write_all(STDERR_FILENO, "kit-fuzz: error: " + lab::escape(failure.what()) + "\n");
    return lab::fuzz::usage_error;
  } catch (const lab::Interrupted&) {
    return 128 + SIGINT;
  }
}
