// `kit emu`: runs a RISC-V Linux program.
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <climits>
#include <cstring>
#include <utility>

#include "kit/driver/commands.h"
#include "kit/driver/console.h"
#include "kit/driver/inputs.h"
#include "kit/emu/emulator.h"
#include "kit/support/mapped_file.h"

namespace kit::driver {

namespace {

constexpr std::string_view emu_help = R"(usage: kit emu [OPTION...] PROGRAM [ARGUMENT...]

Runs an RV64GC Linux executable, and ends as it does. This is no sandbox: the program has your own
access to files, processes and the network.

  --interp            interpret the translations, and make no executable memory
  -L FOLDER           look there first for the dynamic linker, libraries and other absolute paths;
                      a dynamic program gets /usr/riscv64-linux-gnu by default
  --strace            list the system calls on standard error
  --argv0 NAME        what the program is told that its name is
  --hot-threshold N   optimize a block once it has run N times; 0 is at once, or say 'never'
  --statistics        say at the end how much was translated

examples:
  kit emu ./hello
  kit emu -L /usr/riscv64-linux-gnu ./lua script.lua
)";

class Console final : public emu::Bindings {
 public:
  void trace(std::string_view line) override { print_error(std::string(line) + "\n"); }
  void report_child_end(const emu::Outcome& outcome) override { report(outcome); }

  static void report(const emu::Outcome& outcome) {
    if (!outcome.reason.empty()) {
      print_error(fmt::format("kit emu: SIG{}: {}\n", sigabbrev_np(outcome.code), outcome.reason));
    }
  }
};

uint32_t parse_threshold(const std::string& text) {
  uint32_t value = emu::Options::never_hot;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (text != "never" && (error != std::errc() || end != text.data() + text.size())) {
    fail(fmt::format("--hot-threshold takes a count or 'never', not '{}'", text));
  }
  return value;
}

/// The guest may change its folder.
std::string absolute_folder(const std::string& path) {
  std::array<char, PATH_MAX> resolved{};
  if (realpath((path + "/").c_str(), resolved.data()) == nullptr) {
    fail(fmt::format("cannot use '{}' as the sysroot: {}", path, std::strerror(errno)));
  }
  return resolved.data();
}

struct Request {
  /// The launcher gets the options that a program started by the guest inherits.
  emu::Options options{.launcher = {"/proc/self/exe", "emu"}, .claims_low_addresses = true};
  std::optional<std::string> name;
  bool shows_statistics = false;
  /// To print in place of running anything.
  std::string answer;
};

/// Takes one option, and any value of it, off the front of `words`.
void read_option(Arguments& words, Request& request) {
  emu::Options& options = request.options;
  const std::string& word = words.front();
  words = words.subspan(1);
  const size_t length = word.starts_with("--") ? word.find('=') : 2;
  const std::string name = word.substr(0, length);
  const auto value = [&] {
    if (length < word.size()) {
      return word.substr(word[1] == '-' ? length + 1 : length);
    }
    if (words.empty()) {
      fail(fmt::format("{} needs a value", name));
    }
    return std::exchange(words, words.subspan(1)).front();
  };
  if (word == "--interp") {
    options.mode = emu::Mode::Interpreter;
    options.launcher.push_back(word);
  } else if (word == "--strace") {
    options.trace_syscalls = true;
    options.launcher.push_back(word);
  } else if (name == "-L") {
    options.sysroot = absolute_folder(value());
    options.launcher.insert(options.launcher.end(), {name, options.sysroot});
  } else if (name == "--hot-threshold") {
    options.launcher.insert(options.launcher.end(), {name, value()});
    options.hot_threshold = parse_threshold(options.launcher.back());
  } else if (name == "--argv0") {
    request.name = value();
  } else if (word == "--statistics") {
    request.shows_statistics = true;
  } else if (word == "--help" || word == "-h") {
    request.answer = emu_help;
  } else if (word == "--version") {
    request.answer = fmt::format("kit {}\n", version());
  } else {
    fail(fmt::format("unknown option '{}'; 'kit emu --help' lists them", word));
  }
}

void print_statistics(const emu::Statistics& counts) {
  print_error(
      fmt::format("kit emu: {} blocks, {} regions of {} instructions, {} invalidated, {} flushes\n",
                  counts.blocks, counts.regions, counts.region_instructions, counts.invalidated,
                  counts.flushes));
}

}  // namespace

int emu_command(Arguments arguments) {
  Request request;
  while (!arguments.empty() && is_option(arguments[0]) && arguments[0] != "--") {
    read_option(arguments, request);
  }
  if (!request.answer.empty()) {
    print_output(request.answer);
    return exit_success;
  }
  arguments = arguments.subspan(!arguments.empty() && arguments[0] == "--" ? 1 : 0);
  if (arguments.empty()) {
    fail("no program; 'kit emu --help' shows the usage");
  }
  refuse_if_empty(arguments[0]);
  Console console;
  emu::Options& options = request.options;
  options.bindings = &console;
  options.path = arguments[0];
  options.arguments.assign(arguments.begin(), arguments.end());
  options.arguments[0] = request.name.value_or(options.path);
  for (char** variable = environ; *variable != nullptr; ++variable) {
    options.environment.emplace_back(*variable);
  }
  emu::Emulator emulator(MappedFile(arguments[0]).bytes(), std::move(options));
  const emu::Outcome outcome = emulator.run();
  Console::report(outcome);
  if (request.shows_statistics) {
    print_statistics(emulator.statistics());
  }
  emu::end_like(outcome);
}

}  // namespace kit::driver
