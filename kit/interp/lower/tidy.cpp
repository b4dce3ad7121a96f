// Clean-up between selection and register allocation.
#include <algorithm>

#include "kit/interp/engine/opcodes.h"
#include "kit/interp/lower/code.h"

namespace kit::interp {

namespace {

/// How far an instruction is moved at most.
constexpr size_t longest_sink = 24;

bool reads(const Instruction& instruction, uint32_t id) {
  return std::ranges::any_of(instruction.operands, [&](const Operand& operand) {
    return operand.is_virtual() && operand.id == id;
  });
}

bool feeds(const Instruction& producer, const Instruction& user) {
  return producer.result.is_virtual() && reads(user, producer.result.id);
}

class Tidier {
 public:
  explicit Tidier(Code& code) : code_(code), values_(code.virtual_limit) {}

  void run() {
    count_uses();
    // Uses come after definitions, so going backward removes whole chains.
    for (size_t number = code_.blocks.size(); number-- > 0;) {
      remove_dead_instructions(code_.blocks[number]);
    }
    for (Block& block : code_.blocks) {
      pass_arguments_directly(block);
      sink_increments(block);
      chain_results(block);
      mark_only_uses(block);
    }
  }

 private:
  struct Value {
    uint32_t uses = 0;
    bool is_phi = false;
    /// Where it is defined, once its block has been reached.
    const Block* block = nullptr;
    uint32_t index = 0;
  };

  void add_use(const Operand& operand, int change) {
    if (operand.is_virtual()) {
      values_[operand.id].uses += change;
    }
  }

  void count_uses() {
    for (const Block& block : code_.blocks) {
      for (const Instruction& instruction : block.instructions) {
        for (const Operand& operand : instruction.operands) {
          add_use(operand, 1);
        }
      }
      for (const Edge& edge : block.edges) {
        for (const Copy& copy : edge.copies) {
          add_use(copy.from, 1);
          values_[copy.to.id].is_phi = true;
        }
      }
    }
  }

  /// No selected instruction is an `Exit`, so that marks one for removal.
  static void erase_marked(Block& block) {
    std::erase_if(block.instructions, [](const Instruction& instruction) {
      return instruction.operation == Operation::Exit;
    });
  }

  void remove_dead_instructions(Block& block) {
    for (size_t index = block.instructions.size(); index-- > 0;) {
      Instruction& instruction = block.instructions[index];
      if (!instruction.result.is_virtual() || values_[instruction.result.id].uses != 0) {
        continue;
      }
      instruction.result = {};
      if (info(instruction.operation).is_pure) {
        instruction.operation = Operation::Exit;
        for (const Operand& operand : instruction.operands) {
          add_use(operand, -1);
        }
      }
    }
    erase_marked(block);
  }

  bool is_only_use(const Operand& operand, const Block& block) const {
    return operand.is_virtual() && values_[operand.id].uses == 1 &&
           values_[operand.id].block == &block;
  }

  /// A value that is computed only to be an argument goes straight into the next frame, unless
  /// another call comes between.
  void pass_arguments_directly(Block& block) {
    uint32_t latest_call = 0;
    for (uint32_t index = 0; index < block.instructions.size(); ++index) {
      Instruction& instruction = block.instructions[index];
      const Operand& source = instruction.operands[0];
      if (instruction.result.is_virtual()) {
        values_[instruction.result.id].block = &block;
        values_[instruction.result.id].index = index;
      }
      if (info(instruction.operation).result_use == ResultUse::FromCall) {
        latest_call = index;
      } else if (instruction.result.kind == Operand::Kind::Outgoing && is_only_use(source, block) &&
                 values_[source.id].index >= latest_call) {
        block.instructions[values_[source.id].index].result = instruction.result;
        instruction.operation = Operation::Exit;
      }
    }
    erase_marked(block);
  }

  /// In `a[i++]`, the new `i` can share the old one's register only if it is computed last.
  void sink_increments(Block& block) {
    std::vector<Instruction>& instructions = block.instructions;
    for (size_t index = instructions.size() - 1; index-- > 0;) {
      const Instruction& add = instructions[index];
      if (add.operation != Operation::Add || !add.result.is_virtual() ||
          !add.operands[0].is_virtual() || !values_[add.operands[0].id].is_phi ||
          add.operands[1].kind != Operand::Kind::Immediate) {
        continue;
      }
      const size_t end = std::min(instructions.size() - 1, index + longest_sink);
      size_t last_use = index;
      for (size_t later = index + 1; later < end && !reads(instructions[later], add.result.id);
           ++later) {
        if (reads(instructions[later], add.operands[0].id)) {
          last_use = later;
        }
      }
      const auto first = instructions.begin();
      std::rotate(first + index, first + index + 1, first + last_use + 1);
    }
  }

  /// Whether `moved` can go after `other` without lengthening the life of a phi past its update.
  bool may_pass(const Instruction& moved, const Instruction& other) const {
    return !feeds(moved, other) &&
           std::ranges::none_of(moved.operands, [&](const Operand& operand) {
             return operand.is_virtual() && values_[operand.id].is_phi && reads(other, operand.id);
           });
  }

  /// Puts a computation just before its first user, which can then read it as the latest result.
  void chain_results(Block& block) {
    std::vector<Instruction>& instructions = block.instructions;
    for (size_t index = instructions.size() - 1; index-- > 0;) {
      const Instruction& moved = instructions[index];
      if (!moved.result.is_virtual() || !info(moved.operation).is_pure ||
          (index != 0 && feeds(instructions[index - 1], moved))) {
        continue;
      }
      const size_t end = std::min(instructions.size() - 1, index + longest_sink);
      size_t user = index + 1;
      while (user < end && may_pass(moved, instructions[user])) {
        ++user;
      }
      if (feeds(moved, instructions[user]) && !feeds(instructions[user - 1], instructions[user])) {
        const auto first = instructions.begin();
        std::rotate(first + index, first + index + 1, first + user);
      }
    }
  }

  void mark_only_uses(Block& block) {
    for (Instruction& instruction : block.instructions) {
      for (Operand& operand : instruction.operands) {
        operand.is_only_use = is_only_use(operand, block);
      }
    }
  }

  Code& code_;
  std::vector<Value> values_;
};

}  // namespace

void tidy(Code& code) {
  Tidier(code).run();
}

}  // namespace kit::interp
