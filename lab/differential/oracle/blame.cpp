#include "lab/differential/oracle/blame.h"

#include <unistd.h>

#include <algorithm>

#include "kit/opt/optimize.h"
#include "kit/opt/print.h"
#include "lab/differential/oracle/locating.h"

namespace lab {
namespace {

namespace opt = kit::opt;

/// More steps than any module has. A lane that is still right here is not reliably wrong.
constexpr uint64_t most_steps = uint64_t{1} << 24;
/// A probe that hangs costs its whole limit, so it gets little more than the right lanes needed.
constexpr double shortest_probe_seconds = 0.5;

/// Writes one step to standard output, as fields that each end with a NUL, and ends the process.
/// They are written as soon as they are known, since the pass may crash.
class StepPrinter final : public opt::Observer {
 public:
  explicit StepPrinter(uint64_t number) : number_(number) {}

  void before_step(const opt::Step& step, const opt::Function& function,
                   const kit::ir::Module& module) override {
    if (step.number == number_) {
      write_field(std::string(step.function));
      write_field(std::string(step.pass));
      write_field(opt::print(function, module));
    }
  }

  void after_step(const opt::Step& step, opt::Function& function,
                  const kit::ir::Module& module) override {
    if (step.number == number_) {
      write_field(opt::print(function, module));
      _exit(0);
    }
  }

 private:
  static void write_field(const std::string& text) { write_all(STDOUT_FILENO, text + '\0'); }

  uint64_t number_;
};

void describe_step(Trial& trial, const Run& suspect, Blame& blame) {
  StepPrinter printer(blame.step);
  Task task = suspect.task;
  task.observer = &printer;
  const std::string fields = trial.perform(*suspect.lane, task).output;
  size_t start = 0;
  for (std::string* field : {&blame.function, &blame.pass, &blame.before, &blame.after}) {
    const size_t end = fields.find('\0', start);
    if (end == std::string::npos) {
      return;
    }
    *field = fields.substr(start, end - start);
    start = end + 1;
  }
}

std::optional<Blame> bisect_optimizer(Trial& trial, std::span<const Run> runs, const Run& suspect,
                                      const Run* right) {
  Task task = suspect.task;
  task.limits.seconds = std::max(shortest_probe_seconds, scaled_seconds(*suspect.lane, runs));
  const auto is_wrong_after = [&](uint64_t steps) {
    task.optimizer_steps = steps;
    const Outcome outcome = trial.perform(*suspect.lane, task);
    if (!suspect.outcome.started) {
      return !outcome.started;
    }
    return right != nullptr ? !is_alike(outcome, right->outcome)
                            : !outcome.finished() || !meets_expectation(outcome, trial.program());
  };
  Blame blame{.lane = suspect.lane->name(), .stage = Stage::BackEnd};
  if (suspect.lane->traits().level == 0 || is_wrong_after(0)) {
    return blame;
  }
  uint64_t high = 1;
  for (; !is_wrong_after(high); high *= 2) {
    if (high >= most_steps) {
      return std::nullopt;
    }
  }
  blame.stage = Stage::Optimizer;
  blame.step = bisect(high / 2, high, is_wrong_after);
  describe_step(trial, suspect, blame);
  return blame;
}

/// It is if there was no tape, or if the tape itself means the wrong thing.
bool is_front_end_at_fault(std::span<const Run> runs, const Run& suspect) {
  const Run* reference = find_reference(runs);
  const bool takes_tape = suspect.lane->traits().target != nullptr;
  return takes_tape &&
         (suspect.task.tape == nullptr ||
          (reference != nullptr && reference != &suspect && reference->outcome.finished() &&
           is_alike(reference->outcome, suspect.outcome)));
}

}  // namespace

std::optional<Blame> assign_blame(Trial& trial, std::span<const Run> runs, const Group& suspects,
                                  const Run* right) {
  const auto suspect = std::find_if(suspects.begin(), suspects.end(), [](const Run* run) {
    const Engine engine = run->lane->traits().engine;
    return engine == Engine::Interpreter || engine == Engine::Native;
  });
  if (suspect == suspects.end()) {
    return std::nullopt;
  }
  const bool is_refusal_right = right != nullptr && right->outcome.status == Status::Refused;
  if (is_refusal_right || is_front_end_at_fault(runs, **suspect)) {
    // When every lane contradicts the expected output, that file is the likelier culprit.
    const bool has_evidence = right != nullptr || !(*suspect)->outcome.started;
    return has_evidence ? std::optional(Blame{(*suspect)->lane->name(), Stage::FrontEnd})
                        : std::nullopt;
  }
  const Outcome& outcome = (*suspect)->outcome;
  if (right == nullptr && outcome.finished() && meets_expectation(outcome, trial.program())) {
    // With nothing known to be right, a probe could not be judged.
    return std::nullopt;
  }
  return bisect_optimizer(trial, runs, **suspect, right);
}

}  // namespace lab
