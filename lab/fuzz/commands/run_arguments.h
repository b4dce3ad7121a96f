// The options that say what a campaign does, which `run` and `submit` share.
#pragma once

#include <string>

#include "lab/fuzz/campaign/campaign.h"

namespace lab::fuzz {

class RunArguments {
 public:
  explicit RunArguments(CommandLine& command_line);
  RunArguments(const RunArguments&) = delete;
  RunArguments& operator=(const RunArguments&) = delete;

  // Call these after `parse`. They throw a `Failure` for options that cannot work.
  /// Absolute, or empty.
  std::string folder() const { return folder_.empty() ? "" : absolute_path(folder_); }
  Lineup lineup() const;
  Budget budget() const;

 private:
  std::string folder_;
  Words generators_;
  std::string seeds_;
  double seconds_ = 0;
  uint64_t reductions_ = Budget{}.quota;
  GeneratorOptions generating_;
  LibfuzzerOptions libfuzzer_;
  std::optional<JudgeArguments> judging_;
};

}  // namespace lab::fuzz
