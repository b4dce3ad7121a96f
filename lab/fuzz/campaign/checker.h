// Turns seeds into verdicts and findings.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "lab/differential/command_line.h"
#include "lab/fuzz/campaign/records.h"
#include "lab/fuzz/generator.h"

namespace lab::fuzz {

struct CheckOptions {
  const Generator* generator = nullptr;
  /// Lanes for other CPUs make it portable by themselves.
  GeneratorOptions generating;
  JudgeOptions judging;
};

class Checker {
 public:
  /// `folder` is where findings will be kept, or empty. Throws a `Failure` if the generator is not
  /// installed, or a lane cannot take its programs.
  Checker(CheckOptions options, std::string folder);

  const Generator& generator() const { return *options_.generator; }
  /// The options of `kit-fuzz run` that bear on a verdict.
  Words option_words() const;
  /// Checks the first seed, and the following ones until the deadline. Call it in a worker.
  Tally check(std::span<const uint64_t> seeds, double deadline) const;

 private:
  Judgement judge_case(uint64_t seed, const std::string& text) const;
  void add_case(Tally& tally, uint64_t seed, std::string text, const Judgement& judgement) const;
  bool is_finding(Verdict verdict) const;
  std::string file_of(uint64_t seed, const std::string& text) const;
  std::string replay_command(uint64_t seed, const std::string& file) const;

  void check_source(Tally& tally, uint64_t seed) const;
  Tally check_tapes(std::span<const uint64_t> seeds, double deadline) const;
  Tally check_signatures(std::span<const uint64_t> seeds) const;

  CheckOptions options_;
  std::string folder_;
  Panel panel_;
};

}  // namespace lab::fuzz
