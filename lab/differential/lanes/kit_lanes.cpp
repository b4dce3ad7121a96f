#include "lab/differential/lanes/kit_lanes.h"

#include <algorithm>

#include "kit/link/link.h"
#include "kit/obj/formats.h"
#include "kit/pipeline/compile.h"
#include "kit/pipeline/program.h"
#include "kit/support/file.h"
#include "lab/differential/lanes/front_end.h"
#include "lab/differential/reference/reference.h"

namespace lab {
namespace {

namespace pipeline = kit::pipeline;
namespace interp = kit::interp;

/// The steps are the reference evaluator's real limit. Time only stops one that is blocked.
constexpr double reference_time_factor = 4;

Outcome exit_outcome(uint64_t value) {
  return {.code = static_cast<uint8_t>(value)};
}

pipeline::Libraries libraries_of(const Task& task) {
  return {.folders = task.program->options.library_folders,
          .names = task.program->options.libraries};
}

kit::obj::Object compile(const LaneTraits& lane, const Task& task,
                         pipeline::Destination destination) {
  return pipeline::compile(*task.tape, {.target = lane.target,
                                        .optimization = optimization_of(lane, task),
                                        .destination = destination});
}

bool has_system_libraries(const kit::abi::Target& target) {
  const Words folders = kit::link::library_search_path({.architecture = target.architecture});
  const auto is_found = [&](const char* name) {
    return std::ranges::any_of(
        folders, [&](const std::string& folder) { return is_file(folder + "/" + name); });
  };
  return is_found("libc.so") && is_found("libgcc.a");
}

/// Makes an object that is never destroyed, as the program's threads may use it to the very end.
template <typename Object, typename... Arguments>
Object& make_lasting(Arguments&&... arguments) {
  return *new Object(std::forward<Arguments>(arguments)...);
}

Cause cause_of(const reference::Event& event) {
  return {event.kind, event.message, event.file, event.line, event.column};
}

std::optional<Cause> cause_of(const std::optional<reference::Event>& event) {
  return event ? std::optional(cause_of(*event)) : std::nullopt;
}

Outcome ending_of(const reference::Result& result) {
  const std::string& kind = result.cause.kind;
  switch (result.ending) {
    case reference::Ending::Exit:
      return exit_outcome(result.value);
    case reference::Ending::Trap:
      return {.status = Status::Trap, .trap = kind};
    case reference::Ending::Undefined:
      return {.status = Status::Trap, .trap = "undefined", .observed = {.stopped_by_fault = true}};
    case reference::Ending::OutOfBudget:
      return {.status = Status::Timeout,
              .limit = kind == "steps" ? Limit::Steps
                                       : (kind == "stack" ? Limit::Stack : Limit::Memory)};
    case reference::Ending::Unsupported:
      break;
  }
  return {.status = Status::Unsupported, .problem = cause_of(result.cause)};
}

Outcome outcome_of(const reference::Result& result) {
  Outcome outcome = ending_of(result);
  if (const reference::Event* fault = result.first_fault()) {
    outcome.observed.fault = cause_of(*fault);
  }
  outcome.observed.target_edge = cause_of(result.target_edge);
  outcome.observed.exposed_nan = cause_of(result.exposed_nan);
  return outcome;
}

Outcome outcome_of(const interp::Outcome& result) {
  if (result.status == interp::Status::Done) {
    return exit_outcome(result.value);
  }
  Outcome outcome = result.status == interp::Status::Trap
                        ? trap_outcome(interp::signal_of(result.trap))
                        : problem_outcome(Status::Unsupported, result.reason);
  outcome.errors = interp::render(result);
  return outcome;
}

}  // namespace

Outcome ReferenceLane::run(const Task& task, Sandbox& sandbox) const {
  Task patient = task;
  patient.limits.seconds *= reference_time_factor;
  return run_in_child(patient, sandbox, [&](Channel& channel) {
    const ProgramOptions& given = task.program->options;
    auto& host = make_lasting<kit::HostSymbols>();
    for (const std::string& library : given.libraries) {
      host.add_library(library, given.library_folders);
    }
    reference::Options options{.target = task.imitated,
                               .arguments = program_arguments(task),
                               .host = &host,
                               .step_budget = task.limits.steps,
                               .other_nan_sign = task.other_nan_bits};
    if (task.program->language == Language::Kir) {
      options.compared_descriptors.push_back(state_descriptor);
    }
    channel.begin_program();
    return outcome_of(reference::evaluate(*task.tape, options));
  });
}

std::string InterpreterLane::missing() const {
  return threaded_ && !interp::has_threaded_dispatch() ? "kit was built with KIT_INTERP_THREADED=0"
                                                       : "";
}

Outcome InterpreterLane::run(const Task& task, Sandbox& sandbox) const {
  return run_in_child(task, sandbox, [&](Channel& channel) {
    const interp::Options options{.dispatch = threaded_ ? interp::Dispatch::Threaded
                                                        : interp::Dispatch::Switch};
    auto& built = make_lasting<pipeline::InterpretedProgram>(
        *task.tape, optimization_of(traits(), task), options, libraries_of(task));
    const Words arguments = program_arguments(task);
    channel.begin_program();
    return outcome_of(built.program().run_main(arguments));
  });
}

Outcome JitLane::run(const Task& task, Sandbox& sandbox) const {
  return run_in_child(task, sandbox, [&](Channel& channel) {
    auto& built = make_lasting<pipeline::JitProgram>(
        compile(traits(), task, pipeline::Destination::Jit), libraries_of(task));
    const Words arguments = program_arguments(task);
    channel.begin_program();
    return exit_outcome(built.image().run_main(arguments));
  });
}

std::string ExecutableLane::missing() const {
  if (!runner_.empty() && find_program(runner_[0]).empty()) {
    return traits().definition.empty() ? "install " + packages_ : "cannot find " + runner_[0];
  }
  return packages_.empty() || has_system_libraries(*traits().target) ? "" : "install " + packages_;
}

Outcome ExecutableLane::run(const Task& task, Sandbox& sandbox) const {
  Outcome build = run_stage(tool_launch(task.limits), sandbox, [&] {
    const std::vector<uint8_t> bytes = pipeline::link_executable(
        compile(traits(), task, pipeline::Destination::Executable), libraries_of(task));
    kit::write_file(sandbox.folder() + "/" + executable_name, kit::as_text(bytes),
                    kit::FileMode::Executable);
  });
  return build.status == Status::Exit ? run_executable(task, sandbox, runner_) : build;
}

Outcome ExecutableLane::make_object(const Task& task, Sandbox& sandbox,
                                    const std::string& path) const {
  return run_stage(tool_launch(task.limits), sandbox, [&] {
    FrontEnd front_end(task.program->options, *traits().target);
    pipeline::Options& options = front_end.options();
    options.optimization = optimization_of(traits(), task);
    kit::Diagnostics diagnostics;
    const std::optional<kit::obj::Object> object =
        pipeline::compile(pipeline::load_source(task.program->path), options, diagnostics);
    throw_first_error(diagnostics);
    kit::write_file(path, kit::as_text(kit::obj::write_object(object.value())));
  });
}

}  // namespace lab
