// The linker's command line, as GNU ld spells it: the words of `kit ld` and of `-Wl,`.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "kit/link/link.h"

namespace kit::link {

/// Takes a word at a time, so that a compiler driver can keep its own inputs in their place.
class ArgumentParser {
 public:
  explicit ArgumentParser(Options& options) : options_(options) {}

  /// An option, an option's value, or a file. Throws a `Failure` for an unknown option.
  void add(std::string_view word);
  void add_object(std::string name, const obj::Object& object);
  /// Throws a `Failure` if the last option still lacks its value.
  void finish() const;

  /// The value of `-o`, or empty.
  const std::string& output_path() const { return state_.output_path; }
  /// Whether `-m` has set the architecture.
  bool has_architecture() const { return state_.has_architecture; }

  struct State {
    InputMode mode;
    std::vector<InputMode> saved_modes;
    std::string output_path;
    bool has_architecture = false;
  };

 private:
  Options& options_;
  State state_;
  /// The option that the next word is the value of.
  std::string pending_;
};

}  // namespace kit::link
