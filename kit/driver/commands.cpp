#include "kit/driver/commands.h"

#include <fmt/core.h>

#include <new>

#include "kit/driver/console.h"

namespace kit::driver {

namespace {

struct Command {
  std::string_view name;
  int (*run)(Arguments arguments);
  std::string_view summary;
};

constexpr Command commands[] = {
    {"cc", cc_command, "compile and link, with GCC's flags"},
    {"run", run_command, "compile and run in memory, by the JIT or the interpreter"},
    {"emu", emu_command, "run a RISC-V Linux program"},
    {"opt", opt_command, "run optimizer passes and print the SSA form"},
    {"as", as_command, "assemble GNU syntax"},
    {"objdump", objdump_command, "show the sections, symbols, code and relocations of a file"},
    {"ld", ld_command, "link, with GNU ld's options"},
    {"ar", ar_command, "make, list and unpack static libraries"},
    {"nm", nm_command, "list the symbols of objects, libraries and executables"},
    {"vm", vm_command, "assemble, show and run stack bytecode"},
};

std::string usage() {
  std::string text = "usage: kit COMMAND [ARGUMENT...]\n\ncommands:\n";
  for (const Command& command : commands) {
    text += fmt::format("  {:9}{}\n", command.name, command.summary);
  }
  return text + R"(
examples:
  kit cc -O2 hello.c -o hello
  kit run hello.c -- first second

'kit COMMAND --help' describes a command, and 'kit --version' prints the version.
)";
}

int dispatch(Arguments words) {
  // Build systems want one word for a tool, so `kit-cc` means `kit cc`.
  for (const Command& command : commands) {
    if (!words.empty() && words[0].ends_with("kit-" + std::string(command.name))) {
      return command.run(words.subspan(1));
    }
  }
  if (words.size() < 2) {
    print_error(usage());
    return exit_failure;
  }
  const std::string& name = words[1];
  for (const Command& command : commands) {
    if (command.name == name) {
      return command.run(words.subspan(2));
    }
  }
  if (name == "--help" || name == "-h" || name == "help") {
    print_output(usage());
  } else if (name == "--version") {
    print_output(fmt::format("kit {}\n", version()));
  } else {
    fail(fmt::format("'{}' is not a command; 'kit --help' lists them", name));
  }
  return exit_success;
}

}  // namespace

std::string_view version() {
  return KIT_VERSION;
}

int run_command_line(Arguments words) {
  try {
    return dispatch(words);
  } catch (const Failure& failure) {
    print_diagnostic(failure.diagnostic());
  } catch (const std::bad_alloc&) {
    print_error("kit: error: out of memory\n");
  }
  return exit_failure;
}

}  // namespace kit::driver
