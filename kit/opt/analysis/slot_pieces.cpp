#include "kit/opt/analysis/slot_pieces.h"

#include "kit/opt/analysis/aliases.h"

namespace kit::opt {

using ir::Type;

namespace {

constexpr uint64_t largest_slot = 256;
/// Past these, moving a slot piece by piece costs more than having its pieces in registers saves.
constexpr uint64_t largest_passed_slot = 32;
constexpr size_t most_moved_pieces = 16;
constexpr size_t most_idle_pieces = 4;

}  // namespace

SlotPieces::SlotPieces(Editor& editor, const Context& context, Variables& variables)
    : editor_(editor), context_(context), usages_(editor.function().slots.limit(), {}) {
  users_.reserve(editor.node_limit());
  std::vector<NodeId> copies;
  for (const BlockId block : editor.blocks()) {
    for (const NodeId id : editor.nodes_in(block)) {
      const std::span<NodeId> operands = editor.operands(id);
      bool mentions_slot = false;
      for (size_t index = 0; index < operands.size(); ++index) {
        if (editor[operands[index]].op == Op::SlotAddress) {
          note_use(id, index);
          mentions_slot = true;
        }
      }
      if (mentions_slot) {
        users_.push_back(id);
        if (editor[id].op == Op::CopyBytes) {
          copies.push_back(id);
        }
      }
    }
  }
  for (const SlotId slot : editor.function().parameter_slots) {
    if (usages_[slot].is_accessed) {
      note_whole_use(slot);
    }
  }
  // Chains of copies mostly run one way or the other.
  std::for_each(copies.begin(), copies.end(), [&](NodeId id) { share_cuts(id); });
  std::for_each(copies.rbegin(), copies.rend(), [&](NodeId id) { share_cuts(id); });
  for (const SlotId slot : usages_.ids()) {
    if (usages_[slot].is_accessed && !usages_[slot].is_excluded) {
      cut(slot, variables);
    }
  }
  pieces_.seal(usages_.limit());
}

std::span<SlotPieces::Byte> SlotPieces::bytes_of(SlotId slot) {
  Usage& usage = usages_[slot];
  const uint64_t size = editor_.function().slots[slot].size;
  usage.is_excluded |= size > largest_slot;
  if (usage.is_excluded) {
    return {};
  }
  if (usage.first_byte == 0) {
    usage.first_byte = static_cast<uint32_t>(bytes_.size() + 1);
    bytes_.resize(bytes_.size() + size);
  }
  return std::span(bytes_).subspan(usage.first_byte - 1, size);
}

std::span<SlotPieces::Byte> SlotPieces::bytes_at(const Node& address, int64_t offset,
                                                 int64_t size) {
  const std::span<Byte> all = bytes_of(address.slot());
  const int64_t start = address.immediate + offset;
  if (start < 0 || start + size > std::ssize(all)) {
    usages_[address.slot()].is_excluded = true;
    return {};
  }
  return all.subspan(start, size);
}

void SlotPieces::note_whole_use(SlotId slot) {
  usages_[slot].is_excluded |= editor_.function().slots[slot].size > largest_passed_slot;
  for (Byte& byte : bytes_of(slot)) {
    byte.is_moved = true;
  }
}

void SlotPieces::note_use(NodeId id, size_t index) {
  const Node& node = editor_[id];
  const Node& address = editor_[editor_.operand(id, index)];
  Usage& usage = usages_[address.slot()];
  usage.is_excluded |= node.flags.has(ir::Flag::Volatile);
  if (usage.is_excluded) {
    return;
  }
  if ((node.op == Op::Load || node.op == Op::Store) && index == 0) {
    usage.is_accessed = true;
    const std::span<Byte> bytes = bytes_at(address, node.immediate, size_of(node.operand_type));
    for (Byte& byte : bytes) {
      byte.is_scalar = true;
      byte.continues |= &byte != bytes.data();
    }
    if (!bytes.empty() && ir::is_float(node.operand_type)) {
      bytes[0].float_type = node.operand_type;
    }
  } else if (node.op == Op::CopyBytes || node.op == Op::SetBytes) {
    usage.is_accessed = true;
    for (Byte& byte : bytes_at(address, 0, node.immediate)) {
      byte.is_moved = true;
    }
  } else if (passes_slot_by_value(editor_, context_.module, id, index)) {
    note_whole_use(address.slot());
  } else {
    usage.is_excluded = true;
  }
}

void SlotPieces::share_cuts(NodeId copy) {
  const Node& destination = editor_[editor_.operand(copy, 0)];
  const Node& source = editor_[editor_.operand(copy, 1)];
  if (destination.op != Op::SlotAddress || source.op != Op::SlotAddress) {
    return;
  }
  const std::span<Byte> to = bytes_at(destination, 0, editor_[copy].immediate);
  const std::span<Byte> from = bytes_at(source, 0, editor_[copy].immediate);
  for (size_t index = 0; index < std::min(to.size(), from.size()); ++index) {
    if (!to[index].is_scalar) {
      to[index] = from[index];
    } else if (!from[index].is_scalar) {
      from[index] = to[index];
    }
  }
}

void SlotPieces::cut(SlotId slot, Variables& variables) {
  const std::span<const Byte> bytes = bytes_of(slot);
  size_t moved_pieces = 0;
  size_t idle_pieces = 0;
  draft_.clear();
  for (uint32_t offset = 0; offset < bytes.size();) {
    const Byte first = bytes[offset];
    if (!first.is_scalar && !first.is_moved) {
      ++offset;
      continue;
    }
    uint32_t end = offset + 1;
    constexpr uint32_t word = size_of(Type::I64);
    while (end < bytes.size() && end - offset < word &&
           (first.is_scalar ? bytes[end].continues : !bytes[end].is_scalar && end % word != 0)) {
      ++end;
    }
    const bool is_float =
        first.float_type != Type::Void && size_of(first.float_type) == end - offset;
    draft_.push_back({offset, is_float ? first.float_type : largest_integer_within(end - offset)});
    moved_pieces += first.is_moved ? 1 : 0;
    idle_pieces += !first.is_scalar && end - offset == word ? 1 : 0;
    offset = draft_.back().end();
  }
  if (moved_pieces > most_moved_pieces || idle_pieces > most_idle_pieces) {
    return;
  }
  for (const Piece& piece : draft_) {
    pieces_.add(slot, {piece.offset, piece.type, variables.add(value_type(piece.type))});
    has_pieces_ = true;
  }
}

std::span<const Piece> SlotPieces::overlapping(SlotId slot, uint32_t start, uint32_t end) const {
  const std::span<const Piece> all = pieces_[slot];
  return {std::ranges::upper_bound(all, start, {}, &Piece::end),
          std::ranges::lower_bound(all, end, {}, &Piece::offset)};
}

}  // namespace kit::opt
