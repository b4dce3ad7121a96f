#include <fmt/core.h>

#include <algorithm>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "lab/differential/command_line.h"
#include "lab/differential/lanes/foreign/foreign_lanes.h"
#include "lab/differential/lanes/front_end.h"
#include "lab/differential/process/workers.h"

namespace lab {
namespace {

constexpr uint64_t most_jobs = 512;
/// A year: long enough to mean no limit, and short enough that nothing scaled from it overflows.
constexpr double longest_seconds = 365.0 * 24 * 60 * 60;

std::vector<NamedCommand> parse_each(std::string_view option, const Words& texts) {
  std::vector<NamedCommand> commands;
  for (const std::string& text : texts) {
    commands.push_back(parse_named_command(option, text));
  }
  return commands;
}

}  // namespace

Words split_at_commas(const Words& lists) {
  Words names;
  for (const std::string& list : lists) {
    for (size_t start = 0; start <= list.size();) {
      const size_t end = std::min(list.find(',', start), list.size());
      names.push_back(list.substr(start, end - start));
      start = end + 1;
    }
  }
  return names;
}

JudgeArguments::JudgeArguments(CommandLine& command_line)
    : seconds_(Limits{}.seconds),
      memory_mebibytes_(Limits{}.memory_bytes / mebibyte),
      jobs_(core_count()) {
  command_line.add("--lanes", "A,B", lanes_, "The lanes to run, or all (default: a quick set)");
  command_line.add("--cc", "NAME=CMD", compilers_, "Add a compiler that is called as GCC is");
  command_line.add("--runner", "NAME=CMD", runners_, "Start what lane NAME builds through CMD");
  command_line.add("--with", "FILE", program_.other_sources, "Add a C source to each program");
  command_line.add("--stdin", "FILE", program_.input_path, "Standard input (default: empty)");
  command_line.add("--timeout", "SECONDS", seconds_,
                   fmt::format("Time for a run; slow lanes get more (default: {})", seconds_));
  command_line.add("--steps", "N", steps_, "Budget of the lane ref (default: by --timeout)");
  command_line.add("--memory", "MIB", memory_mebibytes_,
                   fmt::format("Memory for a lane (default: {})", memory_mebibytes_));
  command_line.add("-j,--jobs", "N", jobs_, "How many to run at once (default: one per core)");
  command_line.add("-I", "FOLDER", program_.include_folders, "Search FOLDER for headers");
  command_line.add("-D", "NAME[=VALUE]", program_.macros, "Define a macro");
  command_line.add("-U", "NAME", program_.undefined_macros, "Undefine a macro, after every -D");
  command_line.add("--std", "NAME", program_.standard, "The C standard, also as -std=NAME");
  command_line.add("-f", "FEATURE", program_.features, "-fwrapv, -fsigned-char, -funsigned-char");
  command_line.add("-L", "FOLDER", program_.library_folders, "Search FOLDER for libraries");
  command_line.add("-l", "NAME", program_.libraries, "Use a library besides libc and libm");
  command_line.add_trailing(program_.arguments);
}

Limits JudgeArguments::limits() const {
  if (seconds_ == 0 || memory_mebibytes_ == 0) {
    kit::fail("--timeout and --memory must be more than 0");
  }
  Limits limits = scale_limits({}, std::min(seconds_, longest_seconds));
  limits.steps = steps_ != 0 ? steps_ : limits.steps;
  limits.memory_bytes = std::min(memory_mebibytes_, UINT64_MAX / mebibyte) * mebibyte;
  return limits;
}

unsigned JudgeArguments::jobs() const {
  if (jobs_ == 0) {
    kit::fail("-j must be 1 or more");
  }
  return std::min(jobs_, most_jobs);
}

JudgeOptions JudgeArguments::options() const {
  JudgeOptions options{.lanes = {split_at_commas(lanes_), parse_each("--cc", compilers_),
                                 parse_each("--runner", runners_)},
                       .program = program_,
                       .settings = {.limits = limits(), .jobs = jobs()}};
  // These report a wrong lane, dialect or file once, and not for every program.
  // Only an executable can take a `--runner` that has no lane yet, so that waits for the input.
  make_panel(options.lanes, options.lanes.runners.empty() ? Language::C : Language::Elf);
  const FrontEnd dialect_check(program_, kit::abi::host_target());
  for (const std::string& source : program_.other_sources) {
    kit::read_file(source);
  }
  if (!program_.input_path.empty()) {
    options.program.input = program_.input_path == "-" ? kit::read_standard_input()
                                                       : kit::read_file(program_.input_path);
  }
  options.wine = start_wine_if_needed(options.lanes);
  return options;
}

}  // namespace lab
