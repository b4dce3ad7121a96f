#include "lab/fuzz/faults/hunt.h"

#include <fmt/core.h>

#include <ctime>

#include "lab/differential/process/sandbox.h"
#include "lab/differential/process/wire.h"
#include "lab/differential/text.h"
#include "lab/fuzz/generator.h"
#include "lab/fuzz/in_process/differential.h"

namespace lab::fuzz {

namespace {

/// For the last case to finish, or to run into the in-process guard on each engine.
constexpr double seconds_of_grace = 5;
constexpr uint64_t memory_bytes = uint64_t{1} << 30;
constexpr uint64_t output_bytes = uint64_t{1} << 20;

/// The child's side of a hunt. As any step may be its last, it first sends what its death there
/// would mean.
class Hunter {
 public:
  Hunter(const Fault& fault, Channel& channel) : fault_(fault), channel_(channel) {}

  void run(const HuntLimits& limits) {
    Differential differential(faulty_engines());
    while (hunt_.cases < limits.cases && seconds_used() < limits.seconds) {
      const uint64_t seed = limits.first_seed + hunt_.cases++;
      was_planted_ = false;
      conclude(Hunt::Result::Spoiled, "the process dies before any faulty code runs");
      kit::ir::Tape tape = tape_for_seed(seed, {});
      const std::vector<Difference> differences = differential.check(tape);
      if (!differences.empty()) {
        conclude(unfinished_compiles_ == 0 ? Hunt::Result::Caught : Hunt::Result::Spoiled,
                 differences[0].engine + " " + escape(differences[0].description));
        return;
      }
    }
    conclude(Hunt::Result::Survived, {});
  }

 private:
  class FaultyEngine final : public Engine {
   public:
    FaultyEngine(std::string name, int level, Hunter& hunter)
        : Engine(std::move(name)), level_(level), hunter_(hunter) {}

    Observation run(kit::ir::Tape& tape, TrapGuard& guard) override {
      const kit::obj::Object object = hunter_.compile(tape, level_);
      hunter_.conclude(Hunt::Result::Caught, name() + " ends the process");
      return run_object(object, tape, guard);
    }

   private:
    int level_;
    Hunter& hunter_;
  };

  static double seconds_used() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

  /// The interpreter has no fault. It stays so that a case costs what it does in a campaign.
  Engines faulty_engines() {
    Engines engines = make_kit_engines();
    int level = 0;
    for (std::unique_ptr<Engine>& engine : engines) {
      if (engine->name() == fmt::format("jit-O{}", level)) {
        engine = std::make_unique<FaultyEngine>(engine->name(), level++, *this);
      }
    }
    return engines;
  }

  kit::obj::Object compile(kit::ir::Tape& tape, int level) {
    conclude(Hunt::Result::Spoiled, "the compiler dies");
    const bool was_counted = was_planted_;
    ++unfinished_compiles_;
    kit::obj::Object object = fault_.compile(tape, level, was_planted_);
    --unfinished_compiles_;
    hunt_.planted_cases += was_planted_ && !was_counted ? 1 : 0;
    return object;
  }

  void conclude(Hunt::Result result, std::string evidence) {
    hunt_.result = result;
    hunt_.evidence = std::move(evidence);
    hunt_.seconds = seconds_used();
    channel_.send(Wire::pack(hunt_));
  }

  const Fault& fault_;
  Channel& channel_;
  Hunt hunt_;
  bool was_planted_ = false;
  unsigned unfinished_compiles_ = 0;
};

bool passes_without_fault(uint64_t seed, Sandbox& sandbox, const Launch& launch) {
  const ProcessResult process = sandbox.call(launch, [&](Channel& /*channel*/) {
    kit::ir::Tape tape = tape_for_seed(seed, {});
    return Differential().check(tape).empty() ? 0 : 1;
  });
  return process.exceeded == Limit::None && process.signal == 0 && process.code == 0;
}

}  // namespace

Hunt hunt(const Fault& fault, const HuntLimits& limits) {
  Sandbox sandbox;
  const Launch launch{.seconds = limits.seconds + seconds_of_grace,
                      .memory_bytes = memory_bytes,
                      .output_bytes = output_bytes};
  const ProcessResult process = sandbox.call(launch, [&](Channel& channel) {
    Hunter(fault, channel).run(limits);
    return 0;
  });
  Hunt outcome = Wire::unpack<Hunt>(process.message);
  if (outcome.result == Hunt::Result::Survived) {
    return outcome;
  }
  const uint64_t seed = limits.first_seed + outcome.cases - 1;
  if (!passes_without_fault(seed, sandbox, launch)) {
    outcome.result = Hunt::Result::Spoiled;
    outcome.evidence = "it fails without the fault too";
  } else if (outcome.seconds > limits.seconds || outcome.planted_cases == 0) {
    outcome.result = Hunt::Result::Spoiled;
    outcome.evidence += outcome.planted_cases == 0 ? ", with nothing planted" : ", too late";
  }
  outcome.evidence = fmt::format("seed {}: {}", seed, outcome.evidence);
  return outcome;
}

}  // namespace lab::fuzz
