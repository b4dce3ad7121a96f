// The checker of a generator whose programs go to the judge.
#pragma once

#include <memory>
#include <string>

#include "lab/differential/command_line.h"
#include "lab/differential/reduce/reduce.h"
#include "lab/fuzz/campaign/checker.h"
#include "lab/fuzz/generator.h"

namespace lab::fuzz {

struct CheckOptions {
  /// Lanes for other CPUs make it portable by themselves.
  GeneratorOptions generating;
  JudgeOptions judging;
};

/// Throws a `Failure` if the generator is not installed, or a lane cannot take its programs.
std::unique_ptr<Checker> make_checker(const Generator& generator, const CheckOptions& options);

/// As it is, it judges one program at a time.
class ProgramChecker : public Checker {
 public:
  ProgramChecker(const Generator& generator, CheckOptions options, Panel panel);

  uint64_t batch_size() const override { return generator_.batch_size; }
  bool can_retry(const Evidence& evidence) const override;

  Batch check(const Turn& turn) const override;
  std::optional<Evidence> confirm(const Specimen& specimen) const override;
  Evidence reduce(const Evidence& evidence, double seconds) const override;
  Retry retry(const Specimen& specimen) const override;

 protected:
  bool is_finding(Verdict verdict) const;
  /// For a first run, which needs no second opinion and no blame.
  Settings quick_settings() const;
  Judgement judge_text(const std::string& text, const Panel& panel, const Settings& settings) const;
  /// Counts the next seed of the batch.
  void add_case(Batch& batch, uint64_t seed, std::string text, const Judgement& judgement) const;
  Retry retry_on(const Evidence& evidence, const Panel& panel, const Words& suspects) const;
  /// `options` lack only the settings and the path.
  Evidence reduce_with(const Evidence& evidence, reduce::Options options) const;
  virtual Evidence describe(const Judgement& judgement, std::string text) const;

  const Generator& generator_;
  CheckOptions options_;
  Panel panel_;

 private:
  std::string shown_name() const;
  void check_seed(Batch& batch, uint64_t seed) const;
};

// The checkers of the other methods.
std::unique_ptr<Checker> make_tape_checker(const Generator& generator, const CheckOptions& options,
                                           Panel panel);
std::unique_ptr<Checker> make_abi_checker(const Generator& generator, const CheckOptions& options);

}  // namespace lab::fuzz
