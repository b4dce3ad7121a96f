// For native code, where an indirect jump is often mispredicted: a switch that only picks constants
// becomes a load from a table, and one with few targets becomes tests of bits.
#include <algorithm>
#include <bit>
#include <vector>

#include "kit/opt/passes/passes.h"
#include "kit/opt/rules/comparison.h"

namespace kit::opt {

using ir::Type;

namespace {

constexpr size_t most_tables = 3;
constexpr size_t most_bit_tests = 2;

class SwitchLowerer {
 public:
  SwitchLowerer(Editor& editor, const Context& context, BlockId block)
      : editor_(editor),
        context_(context),
        block_(block),
        location_(editor.function().terminator(block).location),
        index_(editor.operand(editor.terminator(block), 0)),
        table_(editor.function().jump_tables[editor.function().terminator(block).reference]),
        targets_(editor[block].successors.begin(), editor[block].successors.end()) {}

  bool run() {
    if (table_.empty() || targets_.size() < 2) {
      return false;
    }
    if (find_join()) {
      make_lookup();
      return true;
    }
    if (table_.size() <= bit_width(Type::I64) && targets_.size() <= most_bit_tests + 1) {
      make_bit_tests();
      return true;
    }
    return false;
  }

 private:
  bool only_jumps(BlockId block) { return editor_[editor_[block].first].op == Op::Jump; }

  /// The predecessor of the join that a case arrives through.
  BlockId route(uint32_t position) {
    return targets_[position] == join_ ? block_ : targets_[position];
  }

  bool find_join() {
    const BlockId sample = targets_[table_.back()];
    join_ = only_jumps(sample) ? editor_[sample].successors[0] : sample;
    size_t phi_count = 0;
    for (const NodeId phi : editor_.phis_in(join_)) {
      if (++phi_count > most_tables) {
        return false;
      }
      for (const uint32_t position : table_) {
        const BlockId target = targets_[position];
        const bool arrives =
            target == join_ || (only_jumps(target) && editor_[target].successors[0] == join_);
        if (!arrives || editor_[editor_.incoming(phi, route(position))].op != Op::Constant) {
          return false;
        }
      }
    }
    return phi_count != 0;
  }

  /// Ends the block with a test of the index. Gives the block for an index inside the table.
  BlockId test_bounds() {
    const BlockId outside = editor_.split_edge(block_, 0);
    targets_[0] = outside;
    const BlockId inside = editor_.add_block();
    editor_.remove_terminator(block_);
    branch(block_, {ir::Condition::GeU, index_, editor_.constant(Type::I64, std::ssize(table_))},
           outside, inside);
    return inside;
  }

  void branch(BlockId from, Comparison test, BlockId if_true, BlockId if_false) {
    Cursor(editor_, from, location_)
        .add({.op = Op::Branch, .variant = as_variant(test.condition), .operand_type = Type::I64},
             {test.left, test.right});
    editor_.add_edge(from, if_true);
    editor_.add_edge(from, if_false);
  }

  struct Column {
    NodeId table = NodeId::None;
    Type stored = Type::Void;
  };

  Column define_column(NodeId phi) {
    std::vector<uint64_t> values;
    values.reserve(table_.size());
    const Type type = editor_[phi].type;
    for (const uint32_t position : table_) {
      values.push_back(editor_[editor_.incoming(phi, route(position))].immediate &
                       low_bits_mask(bit_width(type)));
    }
    const bool fits_bytes = ir::is_integer(type) && std::ranges::max(values) <= UINT8_MAX;
    const Type stored = fits_bytes ? Type::I8 : type;
    std::vector<uint8_t> bytes;
    for (const uint64_t value : values) {
      for (uint32_t byte = 0; byte < size_of(stored); ++byte) {
        bytes.push_back(static_cast<uint8_t>(value >> (byte * 8)));
      }
    }
    const ir::SymbolId symbol = context_.module.add_private_symbol("switch", ir::SymbolKind::Data);
    context_.sink.define_data({.symbol = symbol,
                               .alignment = size_of(stored),
                               .size = bytes.size(),
                               .read_only = true,
                               .bytes = bytes});
    return {editor_.symbol_address(symbol), stored};
  }

  void make_lookup() {
    std::vector<Column> columns;
    for (const NodeId phi : editor_.phis_in(join_)) {
      columns.push_back(define_column(phi));
    }
    const BlockId inside = test_bounds();
    const size_t position = editor_.add_jump(inside, join_, location_);
    const Cursor cursor(editor_, editor_.terminator(inside));
    const Column* column = columns.data();
    for (const NodeId phi : editor_.phis_in(join_)) {
      const auto [table, stored] = *column++;
      const int scale = std::countr_zero(size_of(stored));
      const NodeId offset = scale == 0 ? index_ : cursor.with_constant(Op::Shl, index_, scale);
      const NodeId value = cursor.load(stored, cursor.binary(Op::Iadd, table, offset), 0);
      editor_[value].type = editor_[phi].type;
      editor_.set_operand(phi, position, value);
    }
  }

  void make_bit_tests() {
    // These keep the targets' phi operands while the edges are made anew.
    for (size_t position = 1; position < targets_.size(); ++position) {
      targets_[position] = editor_.split_edge(block_, position);
    }
    BlockId current = test_bounds();
    for (uint32_t position = 1; position < targets_.size(); ++position) {
      uint64_t members = 0;
      for (size_t entry = 0; entry < table_.size(); ++entry) {
        members |= uint64_t{table_[entry] == position} << entry;
      }
      const Cursor cursor(editor_, current, location_);
      const NodeId shifted = cursor.binary(
          Op::ShrU, editor_.constant(Type::I64, static_cast<int64_t>(members)), index_);
      const NodeId bit = cursor.with_constant(Op::And, shifted, 1);
      const BlockId next = position + 1 < targets_.size() ? editor_.add_block() : targets_[0];
      branch(current, {ir::Condition::Ne, bit, editor_.constant(Type::I64, 0)}, targets_[position],
             next);
      current = next;
    }
  }

  Editor& editor_;
  const Context& context_;
  const BlockId block_;
  const SourceLocation location_;
  const NodeId index_;
  const std::vector<uint32_t>& table_;
  std::vector<BlockId> targets_;
  BlockId join_ = BlockId::None;
};

}  // namespace

bool lower_switches(Editor& editor, const Context& context) {
  if (!context.is_native() || editor.function().jump_tables.empty()) {
    return false;
  }
  bool changed = false;
  for (size_t index = editor.blocks().size(); index-- > 0;) {
    const BlockId block = editor.blocks()[index];
    if (editor.function().terminator(block).op == Op::JumpTable) {
      changed |= SwitchLowerer(editor, context, block).run();
    }
  }
  return changed;
}

}  // namespace kit::opt
