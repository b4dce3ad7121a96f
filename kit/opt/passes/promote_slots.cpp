// Scalar replacement: cuts each slot whose address goes nowhere into pieces that become variables.
//
// Pieces follow the loads and stores of the slot and of those that it is copied to and from. An
// access that does not match a piece is put together, or taken apart, with shifts and masks. A slot
// that a call or return takes whole is filled just before, and a result is read just after.
#include <algorithm>
#include <bit>
#include <vector>

#include "kit/opt/analysis/aliases.h"
#include "kit/opt/analysis/slot_pieces.h"
#include "kit/opt/passes/passes.h"

namespace kit::opt {

using ir::Type;

namespace {

constexpr uint64_t one_in_each_byte = ~uint64_t{0} / UINT8_MAX;

class SlotPromoter {
 public:
  SlotPromoter(Editor& editor, const Context& context)
      : editor_(editor),
        context_(context),
        variables_(editor),
        pieces_(editor, context, variables_) {}

  bool run() {
    if (pieces_.empty()) {
      return false;
    }
    const NodeId start = editor_.first_movable(editor_.function().entry());
    for (const SlotId slot : editor_.function().parameter_slots) {
      if (pieces_.is_promoted(slot)) {
        move_to(start);
        reload(slot);
      }
    }
    for (const NodeId id : pieces_.users()) {
      move_to(id);
      rewrite(id);
    }
    variables_.resolve();
    return true;
  }

 private:
  /// An address, and the promoted slot that it is in, if any.
  struct Place {
    NodeId address = NodeId::None;
    SlotId slot = SlotId::None;
    uint32_t offset = 0;
  };

  void move_to(NodeId id) {
    position_ = id;
    block_ = editor_[id].block;
  }
  Cursor cursor() { return {editor_, position_}; }

  Place place_of(NodeId id, size_t index, int64_t displacement = 0) {
    const NodeId address = editor_.operand(id, index);
    const Node& leaf = editor_[address];
    if (leaf.op != Op::SlotAddress || !pieces_.is_promoted(leaf.slot())) {
      return {address};
    }
    return {address, leaf.slot(), static_cast<uint32_t>(leaf.immediate + displacement)};
  }

  /// `size` bytes of `value`, moved from one byte position to another, with zeros around them.
  NodeId move_bytes(NodeId value, uint32_t from, uint32_t size, uint32_t to, Type type) {
    value = cursor().reinterpret(value, integer_type_like(editor_[value].type));
    value = cursor().reinterpret(cursor().with_constant(Op::ShrU, value, from * 8), type);
    value = cursor().with_constant(Op::And, value, static_cast<int64_t>(low_bits_mask(size * 8)));
    return cursor().with_constant(Op::Shl, value, to * 8);
  }

  NodeId read(SlotId slot, uint32_t offset, Type stored) {
    const uint32_t end = offset + size_of(stored);
    const Type integer = value_type(integer_type_like(stored));
    NodeId result = editor_.constant(integer, 0);
    for (const Piece& piece : pieces_.overlapping(slot, offset, end)) {
      const NodeId value = variables_.read(piece.variable, block_);
      if (piece.offset == offset && piece.end() >= end) {
        return cursor().reinterpret(value, value_type(stored));
      }
      const uint32_t first = std::max(offset, piece.offset);
      const NodeId part = move_bytes(value, first - piece.offset,
                                     std::min(end, piece.end()) - first, first - offset, integer);
      result = cursor().binary(Op::Or, result, part);
    }
    return cursor().reinterpret(result, value_type(stored));
  }

  void write(SlotId slot, uint32_t offset, Type stored, NodeId value) {
    const uint32_t end = offset + size_of(stored);
    for (const Piece& piece : pieces_.overlapping(slot, offset, end)) {
      NodeId updated = value;
      if (piece.offset != offset || piece.end() > end) {
        const Type integer = value_type(integer_type_like(piece.type));
        const uint32_t first = std::max(offset, piece.offset);
        const uint32_t size = std::min(end, piece.end()) - first;
        updated = move_bytes(value, first - offset, size, first - piece.offset, integer);
        if (size != size_of(piece.type)) {
          const uint64_t mask = low_bits_mask(size * 8) << ((first - piece.offset) * 8);
          NodeId others = cursor().reinterpret(variables_.read(piece.variable, block_), integer);
          others = cursor().with_constant(Op::And, others, static_cast<int64_t>(~mask));
          updated = cursor().binary(Op::Or, others, updated);
        }
      }
      variables_.assign(piece.variable, block_,
                        cursor().reinterpret(updated, value_type(piece.type)));
    }
  }

  void reload(SlotId slot) {
    const NodeId address = editor_.slot_address(slot);
    for (const Piece& piece : pieces_.of(slot)) {
      variables_.assign(piece.variable, block_, cursor().load(piece.type, address, piece.offset));
    }
  }

  /// Native code reads a small value back in words, which stalls after narrower stores.
  void spill(SlotId slot) {
    constexpr uint64_t largest_in_registers = 16;
    const NodeId address = editor_.slot_address(slot);
    const auto size = static_cast<uint32_t>(editor_.function().slots[slot].size);
    const bool by_words = context_.is_native() && size <= largest_in_registers;
    for (uint32_t offset = 0; offset < size;) {
      const Piece& piece = pieces_.overlapping(slot, offset, size).front();
      const Type word = largest_integer_within(size - offset);
      const bool is_piece =
          piece.offset == offset && (!by_words || size_of(piece.type) >= size_of(word));
      const Type type = is_piece ? piece.type : word;
      cursor().store(type, address, offset, read(slot, offset, type));
      offset += size_of(type);
    }
  }

  /// A copy or a fill goes by the pieces of its destination, or else of its source.
  void rewrite_block(NodeId id) {
    struct Transfer {
      uint32_t offset;
      Type type;
      NodeId value;
    };
    const Node node = editor_[id];
    const ir::Flags flags = ir::Flag::Unaligned;
    const Place to = place_of(id, 0);
    const Place from = node.op == Op::CopyBytes ? place_of(id, 1) : Place{};
    const Place guide = to.slot != SlotId::None ? to : from;
    if (guide.slot == SlotId::None) {
      return;
    }
    std::vector<Transfer> transfers;
    const auto end = static_cast<uint32_t>(guide.offset + node.immediate);
    for (uint32_t start = guide.offset; start < end; start += size_of(transfers.back().type)) {
      const Piece& piece = pieces_.overlapping(guide.slot, start, end).front();
      const Type type = piece.offset == start && piece.end() <= end
                            ? piece.type
                            : largest_integer_within(std::min(end, piece.end()) - start);
      const uint32_t offset = start - guide.offset;
      NodeId value = NodeId::None;
      if (node.op == Op::SetBytes) {
        value = editor_.constant(value_type(type),
                                 static_cast<int64_t>(one_in_each_byte * node.reference));
      } else if (from.slot != SlotId::None) {
        value = read(from.slot, from.offset + offset, type);
      } else {
        value = cursor().load(type, from.address, offset, flags);
      }
      transfers.push_back({offset, type, value});
    }
    for (const auto [offset, type, value] : transfers) {
      if (to.slot != SlotId::None) {
        write(to.slot, to.offset + offset, type, value);
      } else {
        cursor().store(type, to.address, offset, value, flags);
      }
    }
    editor_.remove(id);
  }

  void rewrite_access(NodeId id) {
    const Node node = editor_[id];
    const Place place = place_of(id, 0, node.immediate);
    if (place.slot == SlotId::None) {
      return;
    }
    if (node.op == Op::Store) {
      write(place.slot, place.offset, node.operand_type, editor_.operand(id, 1));
      editor_.remove(id);
      return;
    }
    const NodeId value = read(place.slot, place.offset, node.operand_type);
    editor_.replace(id, cursor().as_loaded(node, value));
  }

  void rewrite(NodeId id) {
    const Op op = editor_[id].op;
    if (op == Op::Load || op == Op::Store) {
      return rewrite_access(id);
    }
    if (op == Op::CopyBytes || op == Op::SetBytes) {
      return rewrite_block(id);
    }
    for (size_t index = 0; index < editor_[id].operand_count; ++index) {
      const SlotId slot = place_of(id, index).slot;
      if (slot == SlotId::None) {
        continue;
      }
      if (is_result_slot(editor_, context_.module, id, index)) {
        move_to(editor_[id].next);
        reload(slot);
      } else {
        spill(slot);
      }
    }
  }

  Editor& editor_;
  const Context& context_;
  Variables variables_;
  SlotPieces pieces_;
  NodeId position_ = NodeId::None;
  BlockId block_ = BlockId::None;
};

}  // namespace

bool promote_slots(Editor& editor, const Context& context) {
  return editor.function().slots.limit() > 1 && SlotPromoter(editor, context).run();
}

}  // namespace kit::opt
