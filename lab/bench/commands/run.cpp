// kit-bench run: measures, prints the ratios, and stores the run.
#include <fmt/core.h>
#include <regex.h>
#include <sys/utsname.h>

#include <ctime>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "lab/bench/commands/commands.h"
#include "lab/bench/history.h"
#include "lab/bench/measure.h"
#include "lab/bench/places.h"
#include "lab/bench/stack_suite.h"
#include "lab/differential/command_line.h"
#include "lab/differential/process/workers.h"
#include "lab/differential/text.h"
#include "lab/differential/tool.h"

namespace lab::bench {

namespace {

constexpr uint64_t most_repetitions = 1000;
constexpr uint64_t largest_size = 10'000;

constexpr const char* run_footer =
    "Words after -- go to Google Benchmark. The exit status is 1 if a command failed or printed\n"
    "the wrong thing; no timing affects it.\n\n"
    "Examples:\n"
    "  kit-bench run --label before\n"
    "  kit-bench run --filter 'code/.*/(interp|gcc-O2)$'\n"
    "  kit-bench run --filter compile/ --repetitions 10";

std::string current_date() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  char text[sizeof "YYYY-MM-DDThh:mm:ssZ"];
  std::strftime(text, sizeof text, "%FT%TZ", gmtime_r(&now, &parts));
  return text;
}

std::string current_commit() {
  const std::string described = output_of({"git", "-C", source_folder(), "describe", "--always",
                                           "--dirty", "--exclude=*", "--abbrev=12"});
  return described.empty() ? "unknown" : std::string(trim(described));
}

std::string describe_machine() {
  utsname system{};
  uname(&system);
  std::string cpu = system.machine;
  const std::string cpu_info = kit::read_file("/proc/cpuinfo");
  for (const std::string_view line : split_lines(cpu_info)) {
    if (line.starts_with("model name")) {
      cpu = trim(line.substr(line.find(':') + 1));
    }
  }
  return fmt::format("{}, {}, {} {}", cpu, count_of(core_count(), "core"), system.sysname,
                     system.release);
}

void check_range(const char* option, uint64_t value, uint64_t largest) {
  if (value == 0 || value > largest) {
    kit::fail(fmt::format("{} takes a number from 1 to {}", option, largest));
  }
}

std::vector<Entry> matching(std::vector<Entry> entries, const std::string& filter) {
  regex_t pattern;
  if (regcomp(&pattern, filter.c_str(), REG_EXTENDED | REG_NOSUB) != 0) {
    kit::fail("the filter '" + filter + "' is not a regular expression");
  }
  std::erase_if(entries, [&](const Entry& entry) {
    return regexec(&pattern, entry.subject.name().c_str(), 0, nullptr, 0) != 0;
  });
  regfree(&pattern);
  if (entries.empty()) {
    kit::fail("no benchmark matches '" + filter + "'; see kit-bench run --list");
  }
  return entries;
}

void print_lines(std::string_view heading, const Words& lines) {
  if (!lines.empty()) {
    print(fmt::format("\n{} {}:\n  {}\n", lines.size(), heading, join(lines, "\n  ")));
  }
}

}  // namespace

int run_command(std::span<char* const> words) {
  CommandLine command_line("kit-bench run", "Measures kit beside its peers.\n", run_footer);
  MeasureOptions options{.repetitions = 3};
  std::string filter = ".";
  std::string workloads = default_workload_folder();
  std::string history_path = default_history_path;
  uint64_t size = full_size;
  bool only_lists = false;
  bool is_unrecorded = false;
  Run run;
  command_line.add("--filter", "REGEX", filter, "Measure only the names that match");
  command_line.add_flag("--list", only_lists, "Print the names, and measure nothing");
  command_line.add("--repetitions", "N", options.repetitions, "Samples of each (default 3)");
  command_line.add("--size", "N", size, "The workloads' argument (default 100)");
  command_line.add("--workloads", "FOLDER", workloads, "C programs in place of corpora/bench");
  command_line.add("--history", "FILE", history_path, "Where runs are kept (kit-bench.sqlite)");
  command_line.add_flag("--no-history", is_unrecorded, "Do not store the run");
  command_line.add("--label", "TEXT", run.label, "A name for the run");
  command_line.add_trailing(options.benchmark_flags);
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  check_range("--repetitions", options.repetitions, most_repetitions);
  check_range("--size", size, largest_size);
  const std::vector<Entry> entries = matching(make_entries(workloads, size), filter);
  if (only_lists) {
    for (const Entry& entry : entries) {
      print(entry.subject.name() + "\n");
    }
    return 0;
  }
  if (!is_unrecorded) {
    // A history that cannot be written should not cost a whole run to discover.
    const History trial(history_path, History::Access::Append);
  }

  Measurements measurements = measure(entries, options);
  run.series = std::move(measurements.series);
  print(render_summary(run));
  print(render_stack_counts(entries));
  print_lines("unavailable", measurements.unavailable);
  print_lines("failed", measurements.failures);
  if (!is_unrecorded && !run.series.empty()) {
    run.date = current_date();
    run.commit = current_commit();
    run.machine = describe_machine();
    const int64_t number = History(history_path, History::Access::Append).append(run);
    print(fmt::format("\nstored as run {} in {}\n", number, history_path));
  }
  return measurements.failures.empty() ? 0 : 1;
}

}  // namespace lab::bench
