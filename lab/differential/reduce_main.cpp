// kit-reduce: makes a program that shows a mismatch small.

#include <fmt/core.h>
#include <sys/stat.h>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "lab/differential/command_line.h"
#include "lab/differential/reduce/reduce.h"
#include "lab/differential/report/progress_line.h"
#include "lab/differential/report/report.h"
#include "lab/differential/text.h"
#include "lab/differential/tool.h"

namespace lab {
namespace {

constexpr const char* summary_text =
    "Makes a program on which kit-diff reports a mismatch as small as it can. The suspects and "
    "the\n"
    "kind of failure stay the same, and the program stays free of undefined behaviour.\n";

constexpr const char* footer_text = R"(
OUTPUT always holds the smallest program so far, so the command can be stopped at any time.
The exit status is 0 if it was written, and 2 if there is no mismatch or the command is wrong.

Examples:
  kit-reduce --lanes tcc big.c -o small.c
  kit-reduce --cc 'mine=./mycc -O2' --lit big.c -o tests/shift.c)";

constexpr int json_format = 1;

bool is_same_file(const std::string& left, const std::string& right) {
  struct stat first{};
  struct stat second{};
  return stat(left.c_str(), &first) == 0 && stat(right.c_str(), &second) == 0 &&
         first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

std::string summarise(const reduce::Reduction& reduction, size_t first_line_count, double seconds) {
  std::string text = render_text(reduction.judgement);
  text += fmt::format("\n{}: {}, from {}; {} in {:.1f} s\n", escape(reduction.judgement.input),
                      count_of(split_lines(reduction.text).size(), "line"), first_line_count,
                      count_of(reduction.candidates, "candidate"), seconds);
  if (!reduction.is_complete) {
    text += "the time ran out; reduce the output to go on\n";
  }
  if (!reduction.is_defined) {
    text += "ref does not vouch for the input, so the output may have undefined behaviour\n";
  }
  return text;
}

std::string summarise_as_json(const reduce::Reduction& reduction, double seconds) {
  return fmt::format(R"({{"format":{},"lines":{},"candidates":{},"seconds":{:.3f},"complete":{},)"
                     R"("defined":{},"results":[{}]}})"
                     "\n",
                     json_format, split_lines(reduction.text).size(), reduction.candidates, seconds,
                     reduction.is_complete, reduction.is_defined, render_json(reduction.judgement));
}

int run(std::span<char* const> words) {
  CommandLine command_line("kit-reduce", summary_text, footer_text);
  const JudgeArguments arguments(command_line);
  reduce::Options options;
  std::string input;
  bool writes_test = false;
  bool json = false;
  command_line.add("-o,--output", "OUTPUT", options.output_path, "Where the small program goes");
  command_line.add_flag("--lit", writes_test, "Write it as a lit test");
  command_line.add("--time", "SECONDS", options.seconds, "Stop after this long (default: never)");
  command_line.add_flag("--json", json, "Print the result as JSON");
  command_line.add("INPUT", "", input, "A .c or .kir program");
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  if (input.empty() || options.output_path.empty()) {
    kit::fail("a program and -o OUTPUT are needed; see kit-reduce --help");
  }
  if (is_same_file(input, options.output_path)) {
    kit::fail("the output would overwrite " + input);
  }
  const JudgeOptions judging = arguments.options();
  options.lanes = judging.lanes;
  options.settings = judging.settings;
  const Program program = load_program(input, judging.program);
  const size_t first_line_count = split_lines(kit::read_file(input)).size();

  const double start = monotonic_seconds();
  ProgressLine progress;
  const auto save = [&](const reduce::Reduction& reduction) {
    kit::write_file(options.output_path,
                    writes_test ? as_lit_test(reduction, program.language) : reduction.text);
    progress.show(fmt::format("{} after {}", count_of(split_lines(reduction.text).size(), "line"),
                              count_of(reduction.candidates, "candidate")));
  };
  const reduce::Reduction reduction = reduce::reduce(program, options, save);
  save(reduction);
  progress.clear();
  const double seconds = monotonic_seconds() - start;
  print(json ? summarise_as_json(reduction, seconds)
             : summarise(reduction, first_line_count, seconds));
  return 0;
}

}  // namespace
}  // namespace lab

int main(int count, char** words) {
  return lab::run_tool("kit-reduce", [&] { return lab::run({words + 1, words + count}); });
}
