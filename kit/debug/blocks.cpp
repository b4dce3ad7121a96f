#include "kit/debug/blocks.h"

#include <algorithm>
#include <iterator>
#include <map>

namespace kit::debug {

namespace {

/// Gives the code of one row to a block and to those around it.
void add_row(std::vector<Block>& blocks, uint32_t block, const FunctionCode& code, size_t row) {
  const Range range{code.rows[row].offset,
                    row + 1 < code.rows.size() ? code.rows[row + 1].offset : code.size};
  for (; block != 0; block = blocks[block].parent) {
    std::vector<Range>& ranges = blocks[block].ranges;
    if (ranges.empty()) {
      blocks[blocks[block].parent].children.push_back(block);
    }
    if (!ranges.empty() && ranges.back().end == range.begin) {
      ranges.back().end = range.end;
    } else {
      ranges.push_back(range);
    }
  }
}

/// Orders locations by file, line and column.
uint64_t rank(SourceLocation location) {
  return uint64_t{to_index(location.file)} << 48 | uint64_t{location.line} << 16 | location.column;
}

/// All that a macro expands to has one location, so a scope always holds its own beginning.
bool holds(const ir::SourceScope& scope, uint64_t place) {
  return place == rank(scope.begin) || (place > rank(scope.begin) && place < rank(scope.end));
}

class InlinedBlocks {
 public:
  explicit InlinedBlocks(const ir::DebugInfo& info) : info_(info) {}

  uint32_t block_of(ir::InlinedCallId call) {
    if (const auto known = numbers_.find(call); known != numbers_.end()) {
      return known->second;
    }
    const uint32_t parent = block_of(info_.inlined_calls[call].caller);
    blocks.push_back({.parent = parent, .call = call});
    return numbers_[call] = static_cast<uint32_t>(blocks.size() - 1);
  }

  std::vector<Block> blocks{1};

 private:
  const ir::DebugInfo& info_;
  std::map<ir::InlinedCallId, uint32_t> numbers_{{ir::InlinedCallId::None, 0}};
};

}  // namespace

std::vector<Block> scope_blocks(const ir::SourceFunction& source, const FunctionCode& code) {
  std::vector<Block> blocks(source.scopes.size());
  // Of the scopes that begin at one place, the last is the innermost.
  std::map<uint64_t, uint32_t> beginnings{{0, 0}};
  for (uint32_t index = 1; index < blocks.size(); ++index) {
    blocks[index].parent = source.scopes[index].parent;
    beginnings[rank(source.scopes[index].begin)] = index;
  }
  for (size_t row = 0; row < code.rows.size(); ++row) {
    const uint64_t place = rank(code.rows[row].location);
    uint32_t block = std::prev(beginnings.upper_bound(place))->second;
    while (block != 0 && !holds(source.scopes[block], place)) {
      block = blocks[block].parent;
    }
    add_row(blocks, code.rows[row].offset < code.prologue_size ? 0 : block, code, row);
  }
  return blocks;
}

std::vector<Block> inlined_blocks(const ir::DebugInfo& info, const FunctionCode& code) {
  InlinedBlocks tree(info);
  for (size_t row = 0; row < code.rows.size(); ++row) {
    const uint32_t block = tree.block_of(info.origin_of(code.rows[row].location).call);
    add_row(tree.blocks, block, code, row);
  }
  return std::move(tree.blocks);
}

}  // namespace kit::debug
