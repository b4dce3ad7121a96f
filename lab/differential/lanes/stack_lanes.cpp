#include "lab/differential/lanes/stack_lanes.h"

#include <charconv>
#include <cstdio>

#include "kit/interp/program.h"
#include "lab/differential/lanes/stack_engines.h"

namespace lab {
namespace {

namespace vm = kit::stackvm;

/// The collector needs the heap's size twice, and the engines need room of their own.
constexpr uint64_t memory_for_each_heap_byte = 4;

LaneTraits traits_of(const StackEngine& row) {
  LaneTraits traits{.name = std::string(row.lane),
                    .engine = Engine::Interpreter,
                    .level = row.level,
                    .slowness = interpreted_slowness};
  if (row.engine == vm::Engine::Jit) {
    traits.engine = Engine::Native;
    traits.slowness = row.level == 0 ? unoptimized_slowness : 1;
  } else if (row.engine == vm::Engine::StackLoop) {
    traits.engine = Engine::Reference;
  }
  traits.slowness = row.stress ? reference_slowness : traits.slowness;
  return traits;
}

vm::RunOptions run_options(const Task& task, bool stress) {
  vm::RunOptions options{
      .write = [](std::string_view text) { std::fwrite(text.data(), 1, text.size(), stdout); },
      .heap = {task.limits.memory_bytes / memory_for_each_heap_byte, stress}};
  for (const std::string& word : task.program->options.arguments) {
    const char* end = word.data() + word.size();
    const auto [stop, error] = std::from_chars(word.data(), end, options.arguments.emplace_back());
    if (error != std::errc() || stop != end) {
      kit::fail("the arguments of stack bytecode are integers, and '" + word + "' is not");
    }
  }
  return options;
}

class StackLane final : public Lane {
 public:
  explicit StackLane(const StackEngine& row) : Lane(traits_of(row)), row_(row) {}

  std::string missing() const override {
    const bool is_missing =
        row_.engine == vm::Engine::RegisterThreaded && !kit::interp::has_threaded_dispatch();
    return is_missing ? "kit was built with KIT_INTERP_THREADED=0" : "";
  }

  Outcome run(const Task& task, Sandbox& sandbox) const override {
    Outcome outcome = run_in_child(task, sandbox, [&](Channel& channel) {
      vm::Loader loader;
      loader.load_file(task.program->path);
      const vm::Program program(loader);
      const auto machine =
          vm::make_machine(program, {row_.engine, optimization_of(traits(), task)});
      const vm::RunOptions options = run_options(task, row_.stress);
      channel.begin_program();
      Outcome ending;
      try {
        ending.code = machine->run(options).exit_status;
      } catch (const vm::UncaughtException& exception) {
        ending = {.status = Status::Trap, .trap = uncaught + exception.class_name()};
      }
      std::fflush(stdout);
      return ending;
    });
    // A verified program cannot fault, so lanes that do so alike do not agree.
    if (outcome.status == Status::Trap && !outcome.trap.starts_with(uncaught)) {
      outcome.status = Status::Crash;
      outcome.problem.message = "the machine stopped with the trap '" + outcome.trap + "'";
    }
    return outcome;
  }

 private:
  static constexpr const char* uncaught = "uncaught ";

  const StackEngine& row_;
};

}  // namespace

Lanes make_stack_lanes(const LaneChoice& /*choice*/) {
  Lanes lanes;
  for (const StackEngine& row : stack_engines) {
    lanes.push_back(std::make_unique<StackLane>(row));
  }
  return lanes;
}

}  // namespace lab
