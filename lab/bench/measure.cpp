#include "lab/bench/measure.h"

#include <benchmark/benchmark.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <map>
#include <utility>

#include "kit/support/file.h"
#include "lab/differential/process/sandbox.h"
#include "lab/differential/process/wire.h"
#include "lab/differential/process/workers.h"
#include "lab/differential/text.h"

namespace lab::bench {

namespace {

constexpr Launch limits{
    .seconds = 600, .memory_bytes = 4ULL << 30, .output_bytes = 1 << 20, .is_measured = true};
constexpr double mebibyte = 1 << 20;
/// A short command is repeated for about this long, and the mean is one sample.
constexpr double shortest_sample_seconds = 0.03;
constexpr double clock_resolution_seconds = 1e-6;

/// Why the command failed; empty if it did not.
std::string describe_failure(const Words& command, const ProcessResult& result) {
  std::string how;
  if (result.exceeded != Limit::None) {
    how = "went over a limit";
  } else if (result.signal != 0) {
    how = fmt::format("was ended by signal {}", result.signal);
  } else if (result.code != 0) {
    how = fmt::format("exited with status {}", result.code);
  } else {
    return {};
  }
  const std::vector<std::string_view> lines = split_lines(result.errors);
  return fmt::format("{} {}{}", quote_words(command), how,
                     lines.empty() ? "" : ": " + escape(trim(lines.front())));
}

/// One line for each entry: its medians.
class MedianReporter final : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (!run.error_occurred && (run.aggregate_name == "median" || run.repetitions == 1)) {
        write_all(STDOUT_FILENO, fmt::format("{:36}{:10.2f} ms{:8.1f} MiB\n",
                                             run.run_name.function_name, run.GetAdjustedRealTime(),
                                             run.counters.at("peak_memory").value / mebibyte));
      }
    }
  }
};

class Measurer {
 public:
  explicit Measurer(std::span<const Entry> entries) {
    for (const Entry& entry : entries) {
      contests_.push_back({.entry = &entry, .series = {entry.subject}});
    }
  }

  Measurements run(const MeasureOptions& options) {
    initialise_library(options);
    for (Contest& contest : contests_) {
      benchmark::RegisterBenchmark(contest.entry->subject.name().c_str(),
                                   [&](benchmark::State& state) { repeat(contest, state); })
          ->Iterations(1)
          ->Repetitions(options.repetitions)
          ->UseManualTime()
          ->Unit(benchmark::kMillisecond);
    }
    measure_overhead();
    MedianReporter reporter;
    benchmark::RunSpecifiedBenchmarks(&reporter);
    return collect();
  }

 private:
  struct Contest {
    const Entry* entry;
    Series series;
    bool is_prepared = false;
    bool is_unavailable = false;
    std::string problem;
  };

  static void initialise_library(const MeasureOptions& options) {
    Words flags{"kit-bench", "--benchmark_enable_random_interleaving=true"};
    flags.insert(flags.end(), options.benchmark_flags.begin(), options.benchmark_flags.end());
    std::vector<char*> pointers;
    for (std::string& flag : flags) {
      pointers.push_back(flag.data());
    }
    int count = pointers.size();
    benchmark::Initialize(&count, pointers.data());
    if (count > 1) {
      kit::fail(fmt::format("Google Benchmark has no flag '{}'", pointers[1]));
    }
  }

  /// What a child spends before its command starts would hide differences between short commands.
  void measure_overhead() {
    constexpr int tries = 10;
    overhead_seconds_ = limits.seconds;
    for (int attempt = 0; attempt < tries; ++attempt) {
      const ProcessResult result = sandbox_.call(limits, [](Channel& /*channel*/) { return 0; });
      overhead_seconds_ = std::min(overhead_seconds_, result.cpu_seconds);
    }
  }

  void prepare(Contest& contest) {
    const Entry& entry = *contest.entry;
    if (entry.write_input) {
      // In a child, so that the text's memory does not count against later commands.
      sandbox_.call(limits, [&](Channel& /*channel*/) {
        kit::write_file(sandbox_.folder() + "/" + entry.input_name, entry.write_input());
        return 0;
      });
    }
    for (const Words* words : {&entry.preparation, &entry.command}) {
      // What is in the scratch folder comes from the preparation.
      if (!words->empty() && !words->front().starts_with("./") &&
          find_program(words->front()).empty()) {
        contest.is_unavailable = true;
        contest.problem = words->front() + " is not installed";
        return;
      }
    }
    if (!entry.preparation.empty()) {
      contest.problem =
          describe_failure(entry.preparation, sandbox_.execute(limits, entry.preparation));
    }
  }

  std::string check(const Entry& entry, const ProcessResult& result) {
    if (std::string failure = describe_failure(entry.command, result); !failure.empty()) {
      return failure;
    }
    if (entry.expected_output) {
      return matches_expected(result.output, *entry.expected_output)
                 ? ""
                 : "the output is not the expected one";
    }
    const Subject& subject = entry.subject;
    const auto& [contestant, output] =
        first_outputs_
            .try_emplace(subject.suite + "/" + subject.task, subject.contestant, result.output)
            .first->second;
    return output == result.output ? "" : "the output differs from that of " + contestant;
  }

  void take_sample(Contest& contest) {
    double total = 0;
    double memory = 0;
    int count = 0;
    for (; total < shortest_sample_seconds && contest.problem.empty(); ++count) {
      const ProcessResult result = sandbox_.execute(limits, contest.entry->command);
      contest.problem = check(*contest.entry, result);
      total += result.cpu_seconds;
      memory = std::max<double>(memory, result.peak_memory_bytes);
    }
    contest.series.seconds.push_back(
        std::max(total / count - overhead_seconds_, clock_resolution_seconds) /
        contest.entry->rounds);
    contest.series.memory_bytes.push_back(memory);
  }

  void repeat(Contest& contest, benchmark::State& state) {
    if (!std::exchange(contest.is_prepared, true)) {
      prepare(contest);
    }
    while (state.KeepRunning()) {
      if (contest.problem.empty()) {
        take_sample(contest);
      }
      if (!contest.problem.empty()) {
        state.SkipWithError(contest.problem.c_str());
        continue;
      }
      state.SetIterationTime(contest.series.seconds.back());
      state.counters["peak_memory"] = contest.series.memory_bytes.back();
    }
  }

  Measurements collect() {
    Measurements measurements;
    for (Contest& contest : contests_) {
      if (!contest.problem.empty()) {
        Words& lines = contest.is_unavailable ? measurements.unavailable : measurements.failures;
        lines.push_back(contest.entry->subject.name() + ": " + contest.problem);
      } else if (!contest.series.seconds.empty()) {
        measurements.series.push_back(std::move(contest.series));
      }
    }
    return measurements;
  }

  Sandbox sandbox_;
  std::vector<Contest> contests_;
  /// For each task with no expected output: who ran first, and what it printed.
  std::map<std::string, std::pair<std::string, std::string>> first_outputs_;
  double overhead_seconds_ = 0;
};

}  // namespace

Measurements measure(std::span<const Entry> entries, const MeasureOptions& options) {
  return Wire::unpack<Measurements>(
      run_in_worker([&] { return Wire::pack(Measurer(entries).run(options)); }));
}

std::string output_of(const Words& command) {
  return run_in_worker([&] {
    const ProcessResult result = Sandbox().execute(limits, command);
    return describe_failure(command, result).empty() ? result.output : "";
  });
}

}  // namespace lab::bench
