// Decides which slots can live in variables, and where to cut them.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "kit/opt/lists.h"
#include "kit/opt/pass.h"
#include "kit/opt/variables.h"

namespace kit::opt {

/// The widest integer type that fits in a positive number of bytes.
constexpr ir::Type largest_integer_within(uint32_t bytes) {
  return ir::integer_type_of_size(std::bit_floor(std::min(bytes, size_of(ir::Type::I64))));
}

struct Piece {
  uint32_t offset = 0;
  /// As it would be stored.
  ir::Type type = ir::Type::Void;
  VariableId variable = VariableId::None;

  uint32_t end() const { return offset + size_of(type); }
};

class SlotPieces {
 public:
  /// Adds a variable for each piece.
  SlotPieces(Editor& editor, const Context& context, Variables& variables);

  bool empty() const { return !has_pieces_; }
  bool is_promoted(SlotId slot) const { return !pieces_[slot].empty(); }
  /// In order of offset. They cover every byte that is ever accessed.
  std::span<const Piece> of(SlotId slot) const { return pieces_[slot]; }
  std::span<const Piece> overlapping(SlotId slot, uint32_t start, uint32_t end) const;
  /// The nodes that mention a slot, block by block and in order.
  std::span<const NodeId> users() const { return users_; }

 private:
  struct Byte {
    /// Some load or store covers it.
    bool is_scalar = false;
    /// One covers both it and the byte before.
    bool continues = false;
    /// A block operation, or a use of the whole slot, covers it.
    bool is_moved = false;
    /// The type of a load or store of a float that starts here.
    ir::Type float_type = ir::Type::Void;
  };
  struct Usage {
    bool is_excluded = false;
    bool is_accessed = false;
    /// Where its bytes start in `bytes_`, plus one; 0 until it is used.
    uint32_t first_byte = 0;
  };

  std::span<Byte> bytes_of(SlotId slot);
  /// Empty, and the slot is excluded, unless the range is inside it.
  std::span<Byte> bytes_at(const Node& address, int64_t offset, int64_t size);
  void note_use(NodeId id, size_t index);
  void note_whole_use(SlotId slot);
  void share_cuts(NodeId copy);
  void cut(SlotId slot, Variables& variables);

  Editor& editor_;
  const Context& context_;
  IdVector<SlotId, Usage> usages_;
  std::vector<Byte> bytes_;
  std::vector<NodeId> users_;
  std::vector<Piece> draft_;
  Lists<SlotId, Piece> pieces_;
  bool has_pieces_ = false;
};

}  // namespace kit::opt
