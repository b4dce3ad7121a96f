// A lane: one way to build and run a program.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "lab/differential/outcome.h"
#include "lab/differential/process/sandbox.h"
#include "lab/differential/program.h"

namespace kit::abi {
struct Target;
}

namespace kit::opt {
class Observer;
struct Options;
}  // namespace kit::opt

namespace lab {

inline constexpr uint64_t mebibyte = 1 << 20;

// How many times longer than optimized native code a program may run.
inline constexpr double unoptimized_slowness = 5;
inline constexpr double emulated_slowness = 10;
inline constexpr double interpreted_slowness = 30;
inline constexpr double reference_slowness = 300;

struct Limits {
  /// For running the program. The judge gives a slow lane more when a faster one shows the need.
  double seconds = 5;
  double build_seconds = 30;
  /// The reference evaluator's budget, which unlike time is the same on every machine.
  uint64_t steps = 200'000'000;
  uint64_t memory_bytes = 2048 * mebibyte;
  uint64_t output_bytes = 16 * mebibyte;
};

/// `limits` with this time to run, and with the time to build and the steps in proportion.
Limits scale_limits(Limits limits, double seconds);

/// One run of one program.
struct Task {
  const Program* program = nullptr;
  /// For kit's lanes. A lane runs in a fork, so it may change the tape.
  kit::ir::Tape* tape = nullptr;
  Limits limits;
  /// See `Launch::layout_seed`.
  uint32_t layout_seed = 0;
  /// The optimizer stops after this many steps.
  uint64_t optimizer_steps = UINT64_MAX;
  /// Called in the lane's own process.
  kit::opt::Observer* observer = nullptr;
  /// For the reference evaluator: the target to imitate, if not the tape's, and its NaNs.
  const kit::abi::Target* imitated = nullptr;
  bool other_nan_bits = false;
};

enum class Engine : uint8_t { Reference, Interpreter, Native, Outside };

struct LaneTraits {
  std::string name;
  Engine engine = Engine::Outside;
  /// Lanes of one family share code, so together they have one vote.
  std::string family = "kit";
  /// Whose tape the lane takes; null for an outside compiler, which reads the source.
  const kit::abi::Target* target = nullptr;
  /// The level of kit's optimizer; 0 if it is not used.
  int level = 0;
  /// Roughly how many times longer than optimized native code a program runs.
  double slowness = 1;
  /// Without them, it is `Unsupported` for any program that has `setjmp` or `longjmp`.
  bool has_long_jumps = true;
  /// Whether an executable that it builds may call `fork`.
  bool can_fork = true;
  /// The options of kit-diff that define the lane, if it is not built in.
  Words definition;
  /// The one kind of program that it reads. The registry sets it for a kind's own lanes.
  std::optional<Language> only_language;
};

class Lane {
 public:
  explicit Lane(LaneTraits traits) : traits_(std::move(traits)) {}
  Lane(const Lane&) = delete;
  Lane& operator=(const Lane&) = delete;
  virtual ~Lane() = default;

  const LaneTraits& traits() const { return traits_; }
  const std::string& name() const { return traits_.name; }
  bool is_reference() const { return traits_.engine == Engine::Reference; }

  virtual bool accepts(Language language) const {
    return traits_.only_language ? language == *traits_.only_language
                                 : language == Language::C ||
                                       (language == Language::Kir && traits_.target != nullptr);
  }
  void restrict_to(Language language) { traits_.only_language = language; }
  /// Empty if the lane can run here; otherwise what to install.
  virtual std::string missing() const { return {}; }
  /// For a lane of another CPU: an outside compiler for that CPU, to ask when the lane stands out.
  virtual const Lane* peer() const { return nullptr; }
  /// If `run` leaves an executable in the sandbox: the words for starting that again.
  virtual std::optional<Words> runner() const { return std::nullopt; }
  /// Called in a worker. Whatever may crash or hang belongs in `sandbox`.
  virtual Outcome run(const Task& task, Sandbox& sandbox) const = 0;

 private:
  LaneTraits traits_;
};

// The steps that lanes are made of.

/// The program's own name in every lane, and where in the scratch folder an executable belongs.
inline constexpr const char* executable_name = "./program";

/// The lane's level, with the task's limit on steps and its observer.
kit::opt::Options optimization_of(const LaneTraits& lane, const Task& task);

/// `argv`.
Words program_arguments(const Task& task);

/// How a tool is started: in the user's folder, where the paths that the user gave are right.
Launch tool_launch(const Limits& limits);

/// Runs a stage of kit in a child. It succeeded if the status is `Exit`. A `Failure` from
/// `stage` becomes the status that fits.
Outcome run_stage(const Launch& launch, Sandbox& sandbox, Callback<void()> stage);

/// Builds and runs the program in one child. `body` calls `Channel::begin_program` between the two,
/// and returns all of the outcome but its streams and times.
Outcome run_in_child(const Task& task, Sandbox& sandbox, Callback<Outcome(Channel&)> body);

/// Starts the executable in the scratch folder, through `runner` if that has any words.
Outcome run_executable(const Task& task, Sandbox& sandbox, std::span<const std::string> runner);

}  // namespace lab
