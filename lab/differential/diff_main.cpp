// kit-diff: judges each program that it is given, and prints the reports in order.

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "lab/differential/command_line.h"
#include "lab/differential/input_kind.h"
#include "lab/differential/process/wire.h"
#include "lab/differential/process/workers.h"
#include "lab/differential/report/junit.h"
#include "lab/differential/report/report.h"
#include "lab/differential/report/summary.h"
#include "lab/differential/text.h"
#include "lab/differential/tool.h"

namespace lab {
namespace {

constexpr const char* summary_text =
    "Runs each program on several lanes, compares the results, and says whether the program or a\n"
    "tool is at fault. Words after -- are the program's arguments.\n";

constexpr const char* footer_text = R"(
Verdicts, by exit status (over several programs, the lowest that is not 0):
  0 agree             two or more lanes finished, all alike
  1 mismatch          a tool is wrong
  2 invalid           no lane accepts the program, or the command is wrong
  3 undefined         the program does something that C leaves undefined
  4 target-dependent  the lanes differ in a way that C allows
  5 nondeterministic  a lane differs from itself
  6 inconclusive      fewer than two lanes finished

Examples:
  kit-diff prog.c
  kit-diff --lanes all --stdin input.txt --with util.c prog.c -- first second
  kit-diff --cc 'mine=./mycc -O2' tests/
  kit-diff --cc 'rv=riscv64-linux-gnu-gcc -static' --runner rv=qemu-riscv64 prog.c

prog.expected or prog.c.expected beside a program holds its right output.
Programs run with your own rights.)";

struct Options {
  JudgeOptions judging;
  bool json = false;
  std::string junit_path;
  bool colour = false;
  /// Whether the report has a heading for each program, and totals.
  bool is_batch = false;
};

/// What the command needs to know about one judged program.
struct Entry {
  Verdict verdict = Verdict::Invalid;
  std::string report;
  Words lanes_without_result;
  std::optional<JunitTest> test;

  void fields(auto& wire) { wire(verdict, report, lanes_without_result, test); }
};

Judgement judge_file(const std::string& path, const JudgeOptions& options) {
  Program program;
  try {
    program = load_program(path, options.program);
  } catch (const kit::Failure& failure) {
    return {.verdict = Verdict::Invalid, .cause = Cause{"unreadable", failure.what()}};
  }
  return judge(program, make_panel(options.lanes, program.language), options.settings);
}

Entry examine(const std::string& path, const Options& options) {
  const double start = monotonic_seconds();
  Judgement judgement = judge_file(path, options.judging);
  judgement.input = path;
  Entry entry{judgement.verdict, {}, lanes_without_result(judgement)};
  if (!options.junit_path.empty()) {
    entry.test = junit_test_of(judgement, monotonic_seconds() - start);
  }
  if (options.json) {
    entry.report = render_json(judgement);
  } else if (!options.is_batch) {
    entry.report = render_text(judgement, options.colour);
  } else if (judgement.verdict != Verdict::Agree) {
    entry.report = fmt::format("{}: {}\n", escape(path), render_text(judgement, options.colour));
  }
  return entry;
}

/// Calls `deliver` for each path in order, as soon as it and all before it are judged.
void examine_all(const Words& paths, Options options, Callback<void(Entry&)> deliver) {
  if (paths.size() == 1) {
    Entry entry = examine(paths[0], options);
    deliver(entry);
    return;
  }
  // Whole programs share the cores better than the lanes of one do.
  const unsigned jobs = options.judging.settings.jobs;
  options.judging.settings.jobs = std::max<size_t>(1, jobs / paths.size());
  std::vector<std::optional<Entry>> entries(paths.size());
  Workers workers;
  for (size_t started = 0, delivered = 0; delivered < paths.size();) {
    for (; started < paths.size() && workers.running() < jobs; ++started) {
      workers.start(started, [&] { return Wire::pack(examine(paths[started], options)); });
    }
    const Workers::Finished finished = workers.wait();
    if (!finished.reply) {
      kit::fail(paths[finished.tag] + ": " + finished.error);
    }
    entries[finished.tag] = Wire::unpack<Entry>(*finished.reply);
    for (; delivered < paths.size() && entries[delivered]; ++delivered) {
      deliver(*entries[delivered]);
    }
  }
}

int report_on(const Words& paths, const Options& options) {
  const bool shows_progress = options.is_batch && isatty(STDERR_FILENO) != 0;
  const auto show_progress = [&](const std::string& text) {
    if (shows_progress) {
      write_all(STDERR_FILENO, "\r\033[K" + text);
    }
  };
  Summary summary;
  Words json_results;
  std::vector<JunitTest> tests;
  size_t done = 0;
  examine_all(paths, options, [&](Entry& entry) {
    summary.add(entry.verdict, entry.lanes_without_result);
    if (entry.test) {
      tests.push_back(std::move(*entry.test));
    }
    show_progress("");
    if (options.json) {
      json_results.push_back(std::move(entry.report));
    } else {
      print(entry.report);
    }
    show_progress(++done < paths.size() ? fmt::format("{} of {}", done, paths.size()) : "");
  });
  if (options.json) {
    print(json_document(json_results));
  } else if (options.is_batch) {
    print(summary.render());
  }
  if (!options.junit_path.empty()) {
    kit::write_file(options.junit_path, junit_document("kit-diff", tests));
  }
  return summary.exit_status();
}

int run(std::span<char* const> words) {
  CommandLine command_line("kit-diff", summary_text,
                           "Lanes:\n  " + join(lane_names(), " ") + "\n" + footer_text);
  Options options;
  Words inputs;
  const JudgeArguments arguments(command_line);
  command_line.add_flag("--json", options.json, "Print the results as JSON");
  command_line.add("--junit", "FILE", options.junit_path, "Also write them as JUnit XML");
  command_line.add("INPUT", "", inputs, "A folder of programs, or " + describe_inputs());
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  if (inputs.empty()) {
    kit::fail("no program was named; see kit-diff --help");
  }
  options.judging = arguments.options();
  options.colour = isatty(STDOUT_FILENO) != 0 && std::getenv("NO_COLOR") == nullptr;
  options.is_batch = inputs.size() > 1 || is_folder(inputs[0]);
  Words paths;
  for (const std::string& input : inputs) {
    const Words found = find_programs(input, options.judging.program);
    paths.insert(paths.end(), found.begin(), found.end());
  }
  return report_on(paths, options);
}

}  // namespace
}  // namespace lab

int main(int count, char** words) {
  return lab::run_tool("kit-diff", [&] { return lab::run({words + 1, words + count}); });
}
