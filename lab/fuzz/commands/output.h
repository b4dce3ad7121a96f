// How the commands that end with a campaign's results give them.
#pragma once

#include <string>

#include "lab/differential/command_line.h"
#include "lab/fuzz/campaign/summary.h"

namespace lab::fuzz {

/// `--json` and `--junit`.
class OutputArguments {
 public:
  explicit OutputArguments(CommandLine& command_line);
  OutputArguments(const OutputArguments&) = delete;
  OutputArguments& operator=(const OutputArguments&) = delete;

  void write(const Summary& summary) const;

 private:
  bool json_ = false;
  std::string junit_path_;
};

/// A line on standard error.
void print_note(const std::string& text);

}  // namespace lab::fuzz
