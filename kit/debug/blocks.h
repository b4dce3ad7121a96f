// Divides a function's code into nested blocks: its scopes, or the calls that were inlined into it.
#pragma once

#include <cstdint>
#include <vector>

#include "kit/debug/dwarf.h"

namespace kit::debug {

/// Offsets in a function.
struct Range {
  uint32_t begin = 0;
  uint32_t end = 0;
};

/// Block 0 is the whole function.
struct Block {
  uint32_t parent = 0;
  /// Only those that have code.
  std::vector<uint32_t> children;
  /// In order, with the children's code included.
  std::vector<Range> ranges;
  ir::InlinedCallId call = ir::InlinedCallId::None;
};

/// Block N is scope N of `source`.
std::vector<Block> scope_blocks(const ir::SourceFunction& source, const FunctionCode& code);
/// A block for each inlined call that has code.
std::vector<Block> inlined_blocks(const ir::DebugInfo& info, const FunctionCode& code);

}  // namespace kit::debug
