// Command lines for the lab's tools, and the options that they share. It hides CLI11, which is slow
// to compile. A tool with subcommands makes one `CommandLine` for each.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "lab/differential/judge.h"

namespace lab {

/// Names are as CLI11 takes them: `-j,--jobs`, or a bare word for operands. Each variable must
/// outlive `parse`, and keeps its value if the option is not given.
class CommandLine {
 public:
  CommandLine(const std::string& command, const std::string& summary, const std::string& footer);
  ~CommandLine();

  void add_flag(const std::string& names, bool& value, const std::string& help);
  void add(const std::string& names, const char* type, std::string& value, const std::string& help);
  /// The two kinds of number must not be negative.
  void add(const std::string& names, const char* type, uint64_t& value, const std::string& help);
  void add(const std::string& names, const char* type, double& value, const std::string& help);
  /// An option that may be repeated, or any number of operands.
  void add(const std::string& names, const char* type, Words& values, const std::string& help);
  /// Takes the words after `--`.
  void add_trailing(Words& values);

  /// `words` are without the command's name. Returns the text to print if they ask for `--help`
  /// or `--version`, and otherwise nothing. Throws a `Failure` for a mistake.
  std::string parse(std::span<char* const> words);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// The items of an option that takes `A,B` and may be repeated.
Words split_at_commas(const Words& lists);

class WineSession;

/// What the shared options say.
struct JudgeOptions {
  LaneChoice lanes;
  ProgramOptions program;
  Settings settings;
  /// Lasts as long as the command may use a lane that needs it.
  std::shared_ptr<WineSession> wine;
};

/// `--lanes`, `--cc`, `--runner`, `--with`, `--stdin`, the limits, `-j`, GCC's flags and the
/// program's arguments.
class JudgeArguments {
 public:
  explicit JudgeArguments(CommandLine& command_line);
  JudgeArguments(const JudgeArguments&) = delete;
  JudgeArguments& operator=(const JudgeArguments&) = delete;

  /// Call it after `parse`. Throws a `Failure` for a wrong value or a file that cannot be read.
  JudgeOptions options() const;
  unsigned jobs() const;

 private:
  Limits limits() const;

  ProgramOptions program_;
  Words lanes_;
  Words compilers_;
  Words runners_;
  double seconds_;
  uint64_t steps_ = 0;
  uint64_t memory_mebibytes_;
  uint64_t jobs_;
};

}  // namespace lab
