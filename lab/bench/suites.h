// What is measured, and which measurements are set against each other.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lab/differential/process/words.h"

namespace lab::bench {

/// One tool doing one task of a suite. Its full name is `suite/task/contestant`.
struct Subject {
  std::string suite;
  std::string task;
  std::string contestant;

  std::string name() const { return suite + "/" + task + "/" + contestant; }
  bool operator==(const Subject&) const = default;
  void fields(auto& wire) { wire(suite, task, contestant); }
};

/// Commands run in a scratch folder.
struct Entry {
  Subject subject;
  /// Run once, and not timed. May be empty.
  Words preparation;
  Words command;
  /// If it is not known, every contestant must print what the task's first one does.
  std::optional<std::string> expected_output;
  /// A file to make before the preparation, if there is a function to give its text.
  std::string input_name;
  std::function<std::string()> write_input;
  /// The command does the task this many times, and a sample is the time of one.
  unsigned rounds = 1;
};

/// The size at which a workload's `.expected` file holds, and that of its `.small.expected`.
inline constexpr uint64_t full_size = 100;
inline constexpr uint64_t small_size = 1;

std::vector<Entry> make_entries(const std::string& workload_folder, uint64_t size);

enum class Quantity : uint8_t { Time, Memory };

/// A figure that is reported for each task of a suite.
struct Ratio {
  std::string_view suite;
  std::string_view contestant;
  std::string_view baseline;
  Quantity quantity = Quantity::Time;
  /// A rise is a regression of kit. That is not so where both sides are peers, or both are kit.
  bool is_tracked = true;

  /// Such as "interp/gcc-O2".
  std::string label() const;
};

/// Those of a suite are together.
std::span<const Ratio> all_ratios();

}  // namespace lab::bench
