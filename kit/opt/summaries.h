// Learns, from optimized functions, the facts that help to optimize others.
#pragma once

#include <span>

#include "kit/opt/pass.h"

namespace kit::opt {

/// About how many instructions a node becomes.
inline uint32_t size_of(const Node& node) {
  switch (node.op) {
    case Op::Parameter:
    case Op::Phi:
    case Op::Jump:
    case Op::Return:
    case Op::Trunc:
      return 0;
    case Op::Call:
    case Op::TailCall:
      return node.operand_count + 1;
    case Op::JumpTable:
    case Op::CopyBytes:
    case Op::Assembly:
      return 4;
    default:
      return 1;
  }
}

/// The facts of the function's symbol, with the function as its body. This settles the function.
SymbolFacts summarize(Editor& editor, const Program& program);

/// Finds the internal data that nothing writes, or that no stray pointer can reach. `functions`
/// are all those that can run.
void find_private_data(std::span<Editor* const> functions, const Context& context,
                       Program& program);

/// Finds the arguments that are the same in all the calls of a function, if those are all in sight.
void find_constant_arguments(std::span<Editor* const> functions, Program& program);

}  // namespace kit::opt
