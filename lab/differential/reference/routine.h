// A function made ready to run: its instructions, unchanged, with their targets looked up.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kit/ir/tape.h"
#include "lab/differential/reference/value.h"

namespace lab::reference {

class Machine;
struct Step;

/// What an op does.
using Meaning = void (*)(Machine& machine, const Step& step);

struct SwitchCase {
  UInt128 value = 0;
  ir::LabelId label = ir::LabelId::None;
};

struct Step : ir::Instruction {
  Meaning meaning = nullptr;
  /// The op's main type; `Void` if it has none.
  ir::Type type = ir::Type::Void;
  /// The locals that lose their values once the step is done.
  std::span<const ir::LocalId> last_uses;
  /// A switch's cases, in order of value.
  std::span<const SwitchCase> cases;
};

class Routine {
 public:
  explicit Routine(const ir::Function& function);
  Routine(const Routine&) = delete;
  Routine& operator=(const Routine&) = delete;

  const ir::Function& function() const { return function_; }
  std::span<const Step> steps() const { return steps_; }
  /// The step that places the label. Its address is the label's token.
  const Step* find(ir::LabelId label) const { return labels_[label]; }
  const Step* beginning_of(ir::ScopeId scope) const { return scope_beginnings_[scope]; }
  const Step* end_of(ir::ScopeId scope) const { return scope_ends_[scope]; }

  /// Whether each local, by id, is an object in memory. The others are just values.
  const uint8_t* lives_in_memory() const { return lives_in_memory_.data(); }
  std::span<const ir::LocalId> memory_locals() const { return memory_locals_; }

 private:
  void add_step(const ir::Instruction& instruction);
  std::span<const ir::LocalId> list_last_uses(const ir::Instruction& instruction);
  std::span<const SwitchCase> list_cases(const ir::Instruction& instruction);

  const ir::Function& function_;
  std::vector<Step> steps_;
  kit::IdVector<ir::LabelId, const Step*> labels_;
  kit::IdVector<ir::ScopeId, const Step*> scope_beginnings_;
  kit::IdVector<ir::ScopeId, const Step*> scope_ends_;
  std::vector<uint8_t> lives_in_memory_;
  std::vector<ir::LocalId> memory_locals_;
  std::vector<ir::LocalId> scratch_;
  kit::Arena arena_;
};

}  // namespace lab::reference
