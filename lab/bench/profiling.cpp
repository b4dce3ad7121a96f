// Gets a program's profile from a child process.
#include "kit/pipeline/compile.h"
#include "kit/support/diagnostic.h"
#include "lab/bench/fusion.h"
#include "lab/differential/process/sandbox.h"
#include "lab/differential/process/wire.h"
#include "lab/differential/process/workers.h"

namespace lab::bench {

namespace {

constexpr Launch profiling_limits{.seconds = 600,
                                  .memory_bytes = 4ULL << 30,
                                  .output_bytes = 256 << 20,
                                  .in_scratch_folder = false,
                                  .state_stream = true};

struct PackedRun : kit::interp::ProfiledRun {
  void fields(Wire& wire) { wire(steps, counts); }
};

std::string run_profiled(const Words& command) {
  std::vector<kit::pipeline::Source> sources;
  auto word = command.begin();
  for (; word != command.end() && *word != "--"; ++word) {
    sources.push_back(kit::pipeline::load_source(*word));
  }
  if (sources.empty()) {
    kit::fail("it has no source file");
  }
  Words arguments{command.front()};
  arguments.insert(arguments.end(), word == command.end() ? word : word + 1, command.end());

  kit::pipeline::Options options;
  options.c.preprocess.warnings = false;
  kit::Diagnostics diagnostics;
  std::optional<kit::ir::Tape> tape =
      kit::pipeline::record_program(std::move(sources), options, diagnostics);
  if (!tape) {
    throw kit::Failure(diagnostics.all().front());
  }
  kit::interp::Program program({.profile = true});
  program.add(*tape, {.level = 2});
  const kit::interp::Outcome outcome = program.run_main(arguments);
  if (outcome.status != kit::interp::Status::Done || outcome.value != 0) {
    kit::fail(outcome.reason.empty() ? "its exit status is not 0" : outcome.reason);
  }
  std::vector<PackedRun> runs;
  for (kit::interp::ProfiledRun& run : program.profile()) {
    runs.push_back({std::move(run)});
  }
  return Wire::pack(std::move(runs));
}

}  // namespace

Profile profile_program(const Words& command) {
  const auto in_child = [&](Channel& channel) {
    try {
      return write_all(state_descriptor, run_profiled(command)) ? 0 : 1;
    } catch (const kit::Failure& failure) {
      channel.send(failure.what());
      return 1;
    }
  };
  const std::string packed = run_in_worker([&] {
    const ProcessResult result = Sandbox().call(profiling_limits, in_child);
    if (result.state.empty()) {
      kit::fail("cannot profile " + quote_words(command) + ": " +
                (result.message.empty() ? "it did not return from main" : result.message));
    }
    return result.state;
  });
  const auto runs = Wire::unpack<std::vector<PackedRun>>(packed);
  return {runs.begin(), runs.end()};
}

}  // namespace lab::bench
