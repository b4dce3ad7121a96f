// kit-bench fuse: prints the interpreter's list of fused sequences.
#include <fmt/core.h>

#include "lab/bench/commands/commands.h"
#include "lab/bench/fusion.h"
#include "lab/bench/places.h"
#include "lab/bench/suites.h"
#include "lab/differential/command_line.h"
#include "lab/differential/text.h"
#include "lab/differential/tool.h"

namespace lab::bench {

namespace {

constexpr const char* fuse_footer =
    "A PROGRAM is one word: its sources, then optionally -- and its arguments. With none, the\n"
    "workloads are used. The output is kit/interp/engine/fused_sequences.inc.\n\n"
    "Example:\n"
    "  kit-bench fuse 'parser.c lexer.c -- input.txt' 'solver.c -- 1000' codec.c";

}  // namespace

int fuse_command(std::span<char* const> words) {
  CommandLine command_line("kit-bench fuse",
                           "Profiles programs, and chooses the steps that the interpreter fuses.\n",
                           fuse_footer);
  Words programs;
  FusionOptions options{.count = 600, .fewest_programs = 3};
  command_line.add("PROGRAM", "", programs, "The programs to profile");
  command_line.add("--count", "N", options.count, "The most sequences to choose (default 600)");
  command_line.add("--fewest-programs", "N", options.fewest_programs,
                   "How many programs must run a sequence (default 3)");
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  std::vector<Profile> profiles;
  for (const std::string& program : programs) {
    profiles.push_back(profile_program(split_words(program)));
  }
  if (programs.empty()) {
    for (const std::string& path : list_workloads(default_workload_folder())) {
      profiles.push_back(profile_program({path, "--", std::to_string(small_size)}));
    }
  }
  const FusionChoice choice = choose_sequences(profiles, options);
  std::string text = fmt::format(
      "// The steps that share a handler, as `kit-bench fuse` chose them from {}.\n"
      "// At least {} of those run the operations of each. They take {:.2f} dispatches a step.\n",
      count_of(profiles.size(), "program"), options.fewest_programs, choice.dispatches_per_step);
  for (const Words& sequence : choice.sequences) {
    text += "fuse({" + join(sequence, ", ") + "}),\n";
  }
  print(text);
  return 0;
}

}  // namespace lab::bench
