// `kit as`: assembles one file.
#include <fmt/core.h>

#include "kit/driver/commands.h"
#include "kit/driver/console.h"
#include "kit/driver/inputs.h"
#include "kit/driver/response_files.h"

namespace kit::driver {

namespace {

constexpr std::string_view as_help = R"(usage: kit as [--target=TRIPLE] [-o OUTPUT] [FILE]

Assembles GNU syntax from FILE, or from standard input, into an object (default: a.out).

examples:
  kit as start.s -o start.o
  kit cc -S main.c -o - | kit as -o main.o
)";

}  // namespace

int as_command(Arguments arguments) {
  std::vector<std::string> flags{"-c", "-x", "assembler"};
  std::string input = "-";
  std::string output = "a.out";
  const std::vector<std::string> words = expand_response_files(arguments);
  for (size_t index = 0; index < words.size(); ++index) {
    const std::string& word = words[index];
    if (word == "--help" || word == "--version") {
      print_output(word == "--help" ? std::string(as_help) : fmt::format("kit as {}\n", version()));
      return exit_success;
    }
    if (word == "-o" && index + 1 < words.size()) {
      output = words[++index];
    } else if (word.starts_with("--target=")) {
      flags.push_back(word);
    } else if (is_option(word) || input != "-") {
      // GCC passes `--64`, which changes nothing.
      if (word != "-" && word != "--64") {
        fail(fmt::format("unexpected '{}'; see 'kit as --help'", word));
      }
    } else {
      input = word;
    }
  }
  flags.insert(flags.end(), {input, "-o", output});
  return cc_command(flags);
}

}  // namespace kit::driver
