// Faults to plant in kit's compiler from outside, one at a time, to measure what the lab notices.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "kit/ir/tape.h"
#include "kit/obj/object.h"

namespace lab::fuzz {

class Fault {
 public:
  explicit Fault(std::string name) : name_(std::move(name)) {}
  Fault(const Fault&) = delete;
  Fault& operator=(const Fault&) = delete;
  virtual ~Fault() = default;

  /// The place and then the mistake, as in `binary.isub.i32.register:swapped-operands`.
  const std::string& name() const { return name_; }
  /// Compiles for the JIT as kit would if it had this fault. Sets `was_planted` if the tape led the
  /// compiler to the faulty place.
  virtual kit::obj::Object compile(kit::ir::Tape& tape, int level, bool& was_planted) const = 0;

 private:
  std::string name_;
};

using Faults = std::vector<std::unique_ptr<Fault>>;

/// Those in the hooks of the host's `NativeTarget`.
void add_hook_faults(Faults& faults);
/// For each pass, one that spoils what the pass has just changed.
void add_pass_faults(Faults& faults);
/// Rewrite rules that are wrong.
void add_rule_faults(Faults& faults);

}  // namespace lab::fuzz
