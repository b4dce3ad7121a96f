#include "lab/fuzz/in_process/engine.h"

#include "kit/pipeline/compile.h"
#include "kit/pipeline/program.h"
#include "lab/differential/outcome.h"
#include "lab/fuzz/in_process/reused_pages.h"
#include "lab/fuzz/tape/tape_generator.h"

namespace lab::fuzz {

namespace {

namespace ir = kit::ir;
namespace interp = kit::interp;
namespace pipeline = kit::pipeline;

constexpr int highest_level = 2;

Observation trapped(int signal) {
  return {signal == TrapGuard::time_signal ? "hang" : trap_outcome(signal).trap};
}

Observation returned(uint64_t value, const ir::Tape& tape, const void* state) {
  Observation observation{.value = value};
  const ir::SymbolId symbol = tape.module.find_symbol(state_symbol);
  for (const ir::DataDefinition& data : tape.data) {
    if (data.symbol == symbol && state != nullptr) {
      const auto* bytes = static_cast<const uint8_t*>(state);
      observation.state.assign(bytes, bytes + data.size);
    }
  }
  return observation;
}

class JitEngine final : public Engine {
 public:
  explicit JitEngine(int level)
      : Engine("jit-O" + std::to_string(level)),
        options_{.optimization = {.level = level}, .destination = pipeline::Destination::Jit} {}

  Observation run(ir::Tape& tape, TrapGuard& guard) override {
    return run_object(pipeline::compile(tape, options_), tape, guard, &pages_);
  }

 private:
  pipeline::Options options_;
  ReusedPages pages_;
};

/// The two dispatchers run the same SSA form, so the first engine to run builds for both.
struct HandedOn {
  ReusedPages pages;
  std::unique_ptr<interp::Program> program;
};

class InterpreterEngine final : public Engine {
 public:
  InterpreterEngine(std::string name, interp::Dispatch dispatch,
                    std::shared_ptr<HandedOn> handed_on)
      : Engine(std::move(name)), dispatch_(dispatch), handed_on_(std::move(handed_on)) {}

  Observation run(ir::Tape& tape, TrapGuard& guard) override {
    const std::unique_ptr<interp::Program> built = build(tape);
    interp::Program& program = *built;
    interp::Outcome outcome;
    if (const int signal = guard.run([&] { outcome = program.call("main"); }); signal != 0) {
      return trapped(signal);
    }
    if (outcome.status == interp::Status::Done) {
      return returned(outcome.value, tape, program.find_data(state_symbol));
    }
    return outcome.status == interp::Status::Trap ? trapped(interp::signal_of(outcome.trap))
                                                  : Observation{outcome.reason};
  }

 private:
  std::unique_ptr<interp::Program> build(ir::Tape& tape) {
    std::unique_ptr<interp::Program> program = std::move(handed_on_->program);
    if (program != nullptr && dispatch_ == interp::Dispatch::Switch) {
      return program;
    }
    program = std::make_unique<interp::Program>(
        interp::Options{.dispatch = dispatch_, .lender = &pages_});
    if (dispatch_ == interp::Dispatch::Switch || handed_on_.use_count() == 1) {
      program->add(tape, {.level = highest_level});
      return program;
    }
    auto other = std::make_unique<interp::Program>(
        interp::Options{.dispatch = interp::Dispatch::Switch, .lender = &handed_on_->pages});
    interp::Program::add_to_each(std::array{program.get(), other.get()}, tape,
                                 {.level = highest_level});
    handed_on_->program = std::move(other);
    return program;
  }

  interp::Dispatch dispatch_;
  std::shared_ptr<HandedOn> handed_on_;
  ReusedPages pages_;
};

}  // namespace

Engines make_kit_engines() {
  Engines engines;
  const auto handed_on = std::make_shared<HandedOn>();
  engines.push_back(
      std::make_unique<InterpreterEngine>("interp", interp::Dispatch::Threaded, handed_on));
  engines.push_back(
      std::make_unique<InterpreterEngine>("interp-switch", interp::Dispatch::Switch, handed_on));
  for (int level = 0; level <= highest_level; ++level) {
    engines.push_back(std::make_unique<JitEngine>(level));
  }
  return engines;
}

Observation run_object(const kit::obj::Object& object, const ir::Tape& tape, TrapGuard& guard,
                       kit::PageLender* lender) {
  const kit::jit::Image image(object, {.lender = lender});
  const auto entry = reinterpret_cast<uint64_t (*)()>(image.find("main"));
  uint64_t value = 0;
  const int signal = guard.run([&] { value = entry(); });
  return signal != 0 ? trapped(signal) : returned(value, tape, image.find(state_symbol));
}

}  // namespace lab::fuzz
