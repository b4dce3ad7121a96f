#include "lab/differential/lanes/module_lanes.h"

#include <unistd.h>

#include <csignal>

#include "kit/pipeline/wasm/command.h"
#include "kit/support/file.h"
#include "lab/differential/lanes/node.h"
#include "lab/differential/text.h"

namespace lab {
namespace {

namespace wasm = kit::pipeline::wasm;
using kit::interp::Dispatch;

/// How deep calls may go is up to each engine, so this is a limit and not a result.
Outcome as_out_of_stack(Outcome outcome) {
  outcome.status = Status::Timeout;
  outcome.limit = Limit::Stack;
  outcome.trap.clear();
  return outcome;
}

/// Puts the module where every lane's program finds it, and gives its bytes.
std::string copy_to_scratch(const Task& task, const Sandbox& sandbox) {
  std::string bytes = kit::read_file(task.program->path);
  kit::write_file(sandbox.folder() + "/" + executable_name, bytes);
  return bytes;
}

class EngineLane final : public Lane {
 public:
  EngineLane(LaneTraits traits, std::optional<Dispatch> dispatch)
      : Lane(std::move(traits)), dispatch_(dispatch) {}

  Outcome run(const Task& task, Sandbox& sandbox) const override {
    return run_in_child(task, sandbox, [&](Channel& channel) {
      wasm::Surroundings surroundings{.arguments = program_arguments(task),
                                      .folders = {{sandbox.folder(), "."}}};
      for (char** entry = environ; *entry != nullptr; ++entry) {
        surroundings.environment.emplace_back(*entry);
      }
      wasm::Command command(
          wasm::load_module(kit::as_bytes(copy_to_scratch(task, sandbox)), task.program->path),
          {.dispatch = dispatch_, .optimization = optimization_of(traits(), task)},
          std::move(surroundings));
      channel.begin_program();
      const wasm::Outcome ending = command.run();
      if (ending.trap == wasm::Trap::None || ending.trap == wasm::Trap::Exit) {
        return Outcome{.code = static_cast<uint8_t>(command.exit_status())};
      }
      Outcome outcome = trap_outcome(wasm::signal_of(ending.trap));
      outcome.errors = render(ending);
      return ending.trap == wasm::Trap::StackExhausted ? as_out_of_stack(outcome) : outcome;
    });
  }

 private:
  std::optional<Dispatch> dispatch_;
};

/// Node, or the runtime that `--runner node=COMMAND` puts in its place.
class OutsideLane final : public Lane {
 public:
  OutsideLane(LaneTraits traits, Words runner)
      : Lane(std::move(traits)), runner_(std::move(runner)) {}

  std::string missing() const override { return traits().definition.empty() ? node_missing() : ""; }

  Outcome run(const Task& task, Sandbox& sandbox) const override {
    copy_to_scratch(task, sandbox);
    Outcome outcome = run_executable(task, sandbox, runner_);
    const std::vector<std::string_view> lines = split_lines(outcome.errors);
    if (outcome.status != Status::Trap || lines.empty()) {
      return outcome;
    }
    const std::string_view error = trim(lines.back());
    if (outcome.trap == trap_outcome(SIGSYS).trap) {
      // Node's WASI cannot be called from a start function.
      const bool is_too_early = error.find("wasi.start()") != std::string_view::npos;
      return problem_outcome(is_too_early ? Status::Unsupported : Status::Refused,
                             std::string(error));
    }
    return error.find("call stack size") != std::string_view::npos ? as_out_of_stack(outcome)
                                                                   : outcome;
  }

 private:
  Words runner_;
};

}  // namespace

bool is_wasm_module(std::string_view start) {
  return kit::obj::wasm::is_module(kit::as_bytes(start));
}

Lanes make_module_lanes(const LaneChoice& choice) {
  Lanes lanes;
  for (const auto& [name, dispatch] :
       {std::pair{"interp", Dispatch::Threaded}, {"interp-switch", Dispatch::Switch}}) {
    const LaneTraits traits{
        .name = name, .engine = Engine::Interpreter, .level = 2, .slowness = interpreted_slowness};
    lanes.push_back(std::make_unique<EngineLane>(traits, dispatch));
  }
  for (const int level : {0, 1, 2}) {
    const LaneTraits traits{.name = "jit-O" + std::to_string(level),
                            .engine = Engine::Native,
                            .level = level,
                            .slowness = level == 0 ? unoptimized_slowness : 1};
    lanes.push_back(std::make_unique<EngineLane>(traits, std::nullopt));
  }
  LaneTraits traits{.name = "node", .family = "node"};
  Words runner = choose_runner(choice, traits, node_runner());
  lanes.push_back(std::make_unique<OutsideLane>(std::move(traits), std::move(runner)));
  return lanes;
}

}  // namespace lab
