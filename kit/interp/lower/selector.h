// Instruction selection. The members are defined by topic in the select*.cpp files.
#pragma once

#include <compare>
#include <initializer_list>
#include <vector>

#include "kit/interp/lower/code.h"
#include "kit/interp/lower/lower.h"
#include "kit/opt/function.h"

namespace kit::interp {

/// The value of an SSA node is the virtual register with the node's number.
class Selector {
 public:
  Selector(const opt::Function& function, UnitLowering& lowering);
  Code run();

 private:
  /// base + displacement + index * scale.
  struct Address {
    Operand base = Operand::at(offsetof(Frame, zero));
    Operand displacement = Operand::immediate(0);
    Operand index;
    int64_t scale = 1;

    bool has_index() const { return index.kind != Operand::Kind::None; }
  };

  /// Block `from` is predecessor number `position` of block `to`.
  struct PhiEdge {
    uint32_t from;
    uint32_t to;
    uint32_t position;

    auto operator<=>(const PhiEdge&) const = default;
  };

  struct Uses {
    uint32_t all = 0;
    /// As the address of a load or store.
    uint32_t as_address = 0;
  };

  const opt::Node& node(opt::NodeId id) const { return function_.nodes[id]; }
  opt::NodeId input(const opt::Node& user, size_t index) const {
    return function_.operands(user)[index];
  }
  Operand argument(const opt::Node& user, size_t index) { return value(input(user, index)); }

  // select.cpp
  void make_blocks();
  void count_uses(const opt::Node& user);
  void select_block(opt::BlockId id);
  void select_copies(opt::BlockId from);
  void select(const opt::Node& selected, Operand result);
  void select_terminator(const opt::Node& terminator);
  Instruction& emit(Operation operation, Operand result, std::initializer_list<Operand> operands);
  Operand temporary();
  /// May emit an instruction, for the address of a slot.
  Operand value(opt::NodeId id);
  /// Looks through conversions that change no bits.
  opt::NodeId source_of(opt::NodeId id) const;

  // select_arithmetic.cpp
  /// Whether this extends an i32 whose handler already leaves the upper half as it should be.
  bool is_free_extension(const opt::Node& extension) const;
  void select_value(const opt::Node& selected, Operand result);
  void select_addition(const opt::Node& selected, Operand result);
  void select_directly(const opt::Node& selected, Operand result);
  void select_conversion(const opt::Node& selected, Operand result);
  void select_comparison(Operation family, const opt::Node& selected, Operand result);
  void select_extended_float(const opt::Node& selected, Operand result);

  // select_memory.cpp
  /// Whether the work of `id` may be repeated here.
  bool is_foldable(opt::NodeId id) const;
  bool is_extension(opt::NodeId id) const;
  /// An i64 operand, with any extension from i32 folded in.
  Operand index_operand(opt::NodeId id);
  /// The factor of a foldable product by a constant, or 0.
  int64_t scale_of(opt::NodeId id) const;
  /// Whether an index could absorb `id`.
  bool is_scaled(opt::NodeId id) const;
  Address base_address(opt::NodeId id);
  Address sum_address(const opt::Node& sum);
  Address folded_address(opt::NodeId id);
  void drop_index(Address& address);
  void compute_address(const Address& address, Operand result);
  Operand in_register(const Address& address);
  /// Where the `size` bytes at `id` + `offset` are in the host's memory.
  Address accessed(opt::NodeId id, int64_t offset, uint64_t size, bool is_write);
  void select_load(const opt::Node& load, Operand result);
  void select_store(const opt::Node& selected);
  void select_block_access(const opt::Node& selected);
  void store(ir::Type type, Operand stored, const Address& address);
  void copy(Address to, Address from, uint64_t size);
  void select_atomic(const opt::Node& selected, Operand result);
  void select_assembly(const opt::Node& selected);

  // select_calls.cpp
  Operand reserve_word();
  void select_prologue();
  void save_entry_limit();
  void place_slots();
  void allocate(Operand result, Operand size, int64_t alignment);
  void pass_arguments(const opt::Node& call, const CallSignature& signature);
  Operand callee_of(const opt::Node& call);
  void select_call(const opt::Node& call, Operand result);
  void select_tail_call(const opt::Node& call);
  void release_stack();

  const opt::Function& function_;
  UnitLowering& lowering_;
  Code code_;
  IdVector<opt::BlockId, uint32_t> block_numbers_;
  /// Sorted.
  std::vector<PhiEdge> phi_edges_;
  IdVector<opt::NodeId, Uses> uses_;
  IdVector<opt::SlotId, uint8_t> is_slot_used_;
  IdVector<opt::SlotId, Address> slots_;
  bool has_alloca_ = false;
  bool has_va_start_ = false;
  /// Registers, where the function needs them: its `VariadicArea`, and the stack's limit on entry.
  Operand variadic_area_;
  Operand entry_limit_;

  Block* block_ = nullptr;
  SourceLocation location_;
};

}  // namespace kit::interp
