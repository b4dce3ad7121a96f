// The warnings that have names, and what flags and pragmas have made of each.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "kit/lang/c/preprocess/options.h"
#include "kit/support/diagnostic.h"

namespace kit::lang::c {

/// Each has GCC's name, in warnings.cpp.
enum class Warning : uint8_t {
  /// Has no name.
  Other,
  Attributes,
  Cpp,
  Deprecated,
  DivisionByZero,
  Multichar,
  Overflow,
  Pragmas,
  UnusedResult,
  // The rest are about what the standard forbids.
  /// Has no name.
  OtherViolation,
  DiscardedQualifiers,
  EndifLabels,
  ImplicitFunction,
  ImplicitInt,
  IncompatiblePointers,
  IntConversion,
  ReturnType,
  /// An extension that only `-pedantic-errors` objects to.
  Pedantic,
};

/// What follows `-W`; empty for a warning that has no name.
std::string_view name_of(Warning warning);

class WarningLevels {
 public:
  explicit WarningLevels(const PreprocessOptions& options);

  /// Nothing if the warning is off.
  std::optional<Severity> severity_of(Warning warning) const;

  // These are for `#pragma GCC diagnostic`.
  /// Does nothing for a name that kit has no warning of.
  void set(std::string_view name, std::optional<Severity> severity);
  void push() { saved_.push_back(levels_); }
  void pop();

 private:
  struct Level {
    bool is_on = true;
    bool is_error = false;
  };
  using Levels = std::array<Level, static_cast<size_t>(Warning::Pedantic) + 1>;

  void apply_flag(std::string_view flag);

  bool are_shown_;
  Levels levels_;
  std::vector<Levels> saved_;
};

}  // namespace kit::lang::c
