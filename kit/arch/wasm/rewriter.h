// Replaces the instructions of a recorded function, one by one.
#pragma once

#include <initializer_list>
#include <utility>
#include <vector>

#include "kit/ir/tape.h"

namespace kit::arch::wasm {

class Rewriter {
 public:
  /// New operands are put in `arena`.
  Rewriter(ir::Function& function, Arena& arena)
      : function_(function), arena_(arena), originals_(std::exchange(function.instructions, {})) {}

  /// `replace` emits whatever is to stand for the instruction that it is given.
  template <typename Replace>
  void rewrite(Replace replace) {
    for (const ir::Instruction& instruction : originals_) {
      location_ = instruction.location;
      busy_count_ = 0;
      replace(instruction);
    }
  }

  void keep(const ir::Instruction& instruction) { function_.instructions.push_back(instruction); }

  void emit(ir::Instruction instruction, std::span<const ir::Operand> operands) {
    instruction.location = location_;
    instruction.operands = arena_.copy(operands);
    keep(instruction);
  }
  void emit(const ir::Instruction& instruction, std::initializer_list<ir::Operand> operands) {
    emit(instruction, std::span(operands));
  }

  /// Emits an op with one result, into a local that lasts for the present replacement.
  ir::Operand produce(const ir::Instruction& instruction, ir::Type type,
                      std::initializer_list<ir::Operand> sources) {
    std::vector<ir::Operand> operands{temporary(type)};
    operands.insert(operands.end(), sources);
    emit(instruction, operands);
    return operands[0];
  }

  ir::Operand temporary(ir::Type type) {
    size_t index = busy_count_;
    while (index < temporaries_.size() && temporaries_[index].type() != type) {
      ++index;
    }
    if (index == temporaries_.size()) {
      temporaries_.push_back(ir::Operand::local(type, function_.locals.add({{.type = type}})));
    }
    std::swap(temporaries_[index], temporaries_[busy_count_]);
    return temporaries_[busy_count_++];
  }

 private:
  ir::Function& function_;
  Arena& arena_;
  std::vector<ir::Instruction> originals_;
  SourceLocation location_;
  /// Those in use come first.
  std::vector<ir::Operand> temporaries_;
  size_t busy_count_ = 0;
};

}  // namespace kit::arch::wasm
