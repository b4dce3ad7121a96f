#include "lab/differential/lanes/lane.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstring>

#include "kit/opt/optimize.h"
#include "kit/support/diagnostic.h"
#include "lab/differential/process/wire.h"

namespace lab {
namespace {

Launch program_launch(const Task& task) {
  return {.seconds = task.limits.seconds,
          .program_seconds = task.limits.seconds,
          .memory_bytes = task.limits.memory_bytes,
          .output_bytes = task.limits.output_bytes,
          .input = task.program->options.input,
          .state_stream = task.program->language == Language::Kir};
}

Outcome ending_of(const ProcessResult& process) {
  if (process.exceeded != Limit::None) {
    return {.status = Status::Timeout, .limit = process.exceeded};
  }
  return process.signal != 0 ? trap_outcome(process.signal) : Outcome{.code = process.code};
}

Outcome with_streams(Outcome outcome, ProcessResult&& process) {
  outcome.output = std::move(process.output);
  outcome.errors.insert(0, process.errors);
  outcome.state = std::move(process.state);
  outcome.seconds = process.seconds;
  outcome.cpu_seconds = process.cpu_seconds;
  return outcome;
}

Outcome outcome_or_problem(Channel& channel, Callback<Outcome(Channel&)> body) {
  try {
    return body(channel);
  } catch (const kit::Failure& failure) {
    return problem_outcome(failure.diagnostic());
  } catch (const std::exception& error) {
    return problem_outcome(Status::Crash, fmt::format("uncaught exception: {}", error.what()));
  }
}

Outcome call_and_report(const Launch& launch, Sandbox& sandbox, Callback<Outcome(Channel&)> body) {
  ProcessResult process = sandbox.call(launch, [&](Channel& channel) {
    Outcome outcome = outcome_or_problem(channel, body);
    // A message may quote a source line of any length.
    for (std::string* text : {&outcome.errors, &outcome.problem.message}) {
      text->resize(std::min(text->size(), Channel::capacity / 4));
    }
    channel.send(Wire::pack(outcome));
    // Only the parent of a process that the program forked sees this.
    return outcome.code;
  });
  Outcome outcome = ending_of(process);
  if (process.exceeded == Limit::None && !process.message.empty()) {
    outcome = Wire::unpack<Outcome>(process.message);
  } else if (process.exceeded == Limit::None && !process.began_program) {
    outcome = problem_outcome(Status::Crash, process.signal != 0
                                                 ? strsignal(process.signal)
                                                 : fmt::format("exit status {}", process.code));
  }
  outcome.started = process.began_program && outcome.status <= Status::Timeout;
  return with_streams(std::move(outcome), std::move(process));
}

}  // namespace

Limits scale_limits(Limits limits, double seconds) {
  const double factor = seconds / limits.seconds;
  limits.seconds = seconds;
  limits.build_seconds *= factor;
  limits.steps = static_cast<uint64_t>(static_cast<double>(limits.steps) * factor);
  return limits;
}

kit::opt::Options optimization_of(const LaneTraits& lane, const Task& task) {
  return {.level = lane.level, .step_limit = task.optimizer_steps, .observer = task.observer};
}

Words program_arguments(const Task& task) {
  Words arguments = task.program->options.arguments;
  arguments.insert(arguments.begin(), executable_name);
  return arguments;
}

Launch tool_launch(const Limits& limits) {
  return {.seconds = limits.build_seconds,
          .memory_bytes = limits.memory_bytes,
          .output_bytes = limits.output_bytes,
          .in_scratch_folder = false};
}

Outcome run_stage(const Launch& launch, Sandbox& sandbox, Callback<void()> stage) {
  return call_and_report(launch, sandbox, [&](Channel&) {
    stage();
    return Outcome{};
  });
}

Outcome run_in_child(const Task& task, Sandbox& sandbox, Callback<Outcome(Channel&)> body) {
  // The build happens in the user's folder; `begin_program` moves to the scratch folder.
  Launch launch = program_launch(task);
  launch.seconds = task.limits.build_seconds;
  launch.in_scratch_folder = false;
  launch.layout_seed = task.layout_seed;
  return call_and_report(launch, sandbox, body);
}

Outcome run_executable(const Task& task, Sandbox& sandbox, std::span<const std::string> runner) {
  Words command = program_arguments(task);
  command.insert(command.begin(), runner.begin(), runner.end());
  ProcessResult process = sandbox.execute(program_launch(task), command);
  if (!process.message.empty()) {
    return problem_outcome(
        Status::Unavailable,
        runner.empty()
            ? fmt::format("cannot start what it built ({}); see --runner", process.message)
            : fmt::format("cannot start {}: {}", runner[0], process.message));
  }
  Outcome outcome = ending_of(process);
  outcome.started = true;
  return with_streams(std::move(outcome), std::move(process));
}

}  // namespace lab
