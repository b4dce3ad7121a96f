// A function made ready to run: its instructions, unchanged, with every name in them looked up.
//
// A routine has one set of values for its locals, which its operands point to. They are those of
// its latest activation; the machine sets the earlier ones aside while it recurses.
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

/// A local, or a constant.
struct Cell {
  /// For a local in memory, only a copy that is good during one step.
  Value value;
  /// The object of a local in memory.
  Pointer storage;
  /// Null for a constant.
  const ir::Local* declaration = nullptr;
  bool is_in_memory = false;
};

struct Operand : ir::Operand {
  /// Whether the operand involves the value of a local in memory, and not just its address.
  bool holds_memory_local() const {
    return cell != nullptr && cell->is_in_memory && kind() != ir::OperandKind::Storage;
  }
  bool has_memory_index() const { return index_cell != nullptr && index_cell->is_in_memory; }

  /// The immediate, the local, or the base of the address. Null for a symbol or a label.
  Cell* cell = nullptr;
  /// Null if there is none.
  Cell* index_cell = nullptr;
};

struct SwitchCase {
  UInt128 value = 0;
  ir::LabelId label = ir::LabelId::None;
};

struct Step : ir::Instruction {
  std::span<const Operand> results() const { return operands.first(result_count); }
  std::span<const Operand> sources() const { return operands.subspan(result_count); }

  Meaning meaning = nullptr;
  /// They hide the instruction's own.
  std::span<const Operand> operands;
  /// The op's main type; `Void` if it has none.
  ir::Type type = ir::Type::Void;
  uint8_t result_count = 0;
  /// Some operand involves the value of a local in memory.
  bool has_memory_locals = false;
  /// It leaves the same frame on top, and has no such operand.
  bool is_simple = false;
  /// What its accesses promise, less one.
  uint32_t alignment_mask = 0;
  /// The locals that lose their values once the step is done.
  std::span<Cell* const> last_uses;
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

  /// In order of id, so the parameters come first.
  std::span<Cell> locals() { return locals_; }
  std::span<Cell* const> memory_locals() const { return memory_locals_; }

  /// How many frames it has.
  size_t activations = 0;

 private:
  Cell* cell_of(ir::LocalId local) { return &locals_[kit::to_index(local) - 1]; }
  void add_step(const ir::Instruction& instruction);
  Operand resolve(ir::Operand operand);
  std::span<Cell* const> list_last_uses(const Step& step);
  std::span<const SwitchCase> list_cases(const Step& step);

  const ir::Function& function_;
  std::vector<Step> steps_;
  kit::IdVector<ir::LabelId, const Step*> labels_;
  kit::IdVector<ir::ScopeId, const Step*> scope_beginnings_;
  kit::IdVector<ir::ScopeId, const Step*> scope_ends_;
  std::vector<Cell> locals_;
  std::vector<Cell*> memory_locals_;
  std::vector<Operand> operand_scratch_;
  std::vector<Cell*> cell_scratch_;
  kit::Arena arena_;
};

}  // namespace lab::reference
