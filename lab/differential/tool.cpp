#include "lab/differential/tool.h"

#include <fmt/core.h>
#include <unistd.h>

#include <csignal>

#include "kit/support/diagnostic.h"
#include "lab/differential/command_line.h"
#include "lab/differential/process/descriptor.h"
#include "lab/differential/text.h"

namespace lab {

namespace {

constexpr int usage_error_status = 2;
constexpr int interrupted_status = 128 + SIGINT;

std::string list_subcommands(std::string_view tool, std::span<const Subcommand> subcommands) {
  std::string text = fmt::format("Usage: {} COMMAND [--help | OPTION...]\n\nCommands:\n", tool);
  for (const Subcommand& subcommand : subcommands) {
    text += fmt::format("  {:9}{}\n", subcommand.name, subcommand.summary);
  }
  return text;
}

}  // namespace

void print(std::string_view text) {
  if (!write_all(STDOUT_FILENO, text)) {
    fail_system("write the output");
  }
}

int run_tool(std::string_view tool, Callback<int()> body) {
  // Inherited as ignored, it would make every child vanish before it could be waited for.
  signal(SIGCHLD, SIG_DFL);
  try {
    return body();
  } catch (const kit::Failure& failure) {
    write_all(STDERR_FILENO, fmt::format("{}: error: {}\n", tool, escape(failure.what())));
    return usage_error_status;
  } catch (const Interrupted&) {
    // The signal has been delivered by now, so this is reached only if it was blocked all along.
    return interrupted_status;
  }
}

int run_subcommand(std::string_view tool, std::span<const Subcommand> subcommands,
                   std::string_view examples, std::span<char* const> words) {
  return run_tool(tool, [&] {
    if (words.empty()) {
      kit::fail(fmt::format("no command was named; see {} --help", tool));
    }
    const std::string_view name = words[0];
    if (name == "--help" || name == "-h") {
      print(fmt::format("{}\nExamples:\n{}", list_subcommands(tool, subcommands), examples));
      return 0;
    }
    if (name == "--version") {
      print(CommandLine(std::string(tool), "", "").parse(words));
      return 0;
    }
    for (const Subcommand& subcommand : subcommands) {
      if (subcommand.name == name) {
        return subcommand.run(words.subspan(1));
      }
    }
    kit::fail(fmt::format("there is no command '{}'; see {} --help", name, tool));
  });
}

}  // namespace lab
