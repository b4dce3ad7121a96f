// The algebraic rules, applied to one node at a time in an order that puts definitions first.
//
// The canonical form has constants on the right, addresses of objects on the left, `x + -c` for
// `x - c`, shifts for multiplications by powers of two, and displacements inside loads and stores.
#pragma once

#include <cstdint>
#include <optional>

#include "kit/opt/pass.h"
#include "kit/opt/rules/comparison.h"

namespace kit::opt {

/// Uses the rules alone. A derived class may add what it knows of the code that dominates a node.
class Simplifier {
 public:
  Simplifier(Editor& editor, const Context& context);
  Simplifier(const Simplifier&) = delete;
  Simplifier& operator=(const Simplifier&) = delete;
  virtual ~Simplifier() = default;

  /// Simplifies every block, and says whether anything changed.
  bool run();

 protected:
  virtual void enter_block(BlockId /*block*/) {}
  /// A dominating node with the same value as this phi or computation, or else the node itself.
  virtual NodeId find_equal(NodeId id) { return id; }
  virtual std::optional<bool> decide_from_context(Comparison /*question*/) { return std::nullopt; }
  /// Sees each load and store once its address is canonical. May give a load's value.
  virtual NodeId visit_access(NodeId /*id*/) { return NodeId::None; }

  /// As `Cursor::as_loaded`, simplified, for the load being visited.
  NodeId as_loaded(NodeId load, NodeId bits);

  Editor& editor_;
  const Context& context_;

 private:
  using Type = ir::Type;
  /// A node under scrutiny. A rule gives its replacement, or `None`.
  struct Term {
    Op op;
    Type type;
    Type operand_type;
    NodeId left;
    NodeId right;
    /// The value of `right`.
    std::optional<int64_t> constant;

    unsigned width() const { return bit_width(type); }
    uint64_t mask() const { return low_bits_mask(width()); }
  };
  struct Displaced {
    NodeId base;
    int64_t offset;
  };

  // simplifier.cpp
  bool is_cut_off(BlockId block, const Dominators& dominators);
  void visit(NodeId id);
  NodeId reduce(NodeId id);
  NodeId rewrite(NodeId id);
  NodeId fold_constants(NodeId id);
  NodeId rewrite_phi(NodeId id);
  bool is_out_of_order(const Term& node);
  /// Inlined, so that each rule pays only for the fields that it reads.
  [[gnu::always_inline]] Term term(NodeId id) {
    const Node& node = editor_[id];
    Term result{node.op, node.type, node.operand_type, NodeId::None, NodeId::None, std::nullopt};
    if (is_value_op(node.op)) {
      result.left = editor_.operand(id, 0);
      if (node.operand_count > 1) {
        result.right = editor_.operand(id, 1);
        result.constant = editor_.constant_value(result.right);
      }
    }
    return result;
  }
  Op op_of(NodeId id) { return editor_[id].op; }
  Type type_of(NodeId id) { return editor_[id].type; }
  NodeId constant(Type type, uint64_t bits) {
    return editor_.constant(type, static_cast<int64_t>(bits));
  }
  Cursor cursor() { return {editor_, position_}; }
  NodeId make(Op op, NodeId source) { return reduce(cursor().unary(op, source)); }
  NodeId make(Op op, NodeId left, NodeId right) { return reduce(cursor().binary(op, left, right)); }
  NodeId make_with(Op op, NodeId left, uint64_t right) {
    return make(op, left, constant(type_of(left), right));
  }
  NodeId make_conversion(Op op, Type to, Type from, NodeId source) {
    return reduce(cursor().convert(op, to, from, source));
  }

  // known_bits.cpp
  /// The bits of an integer that may be set.
  uint64_t possible_bits(NodeId id) {
    const Node& node = editor_[id];
    const uint64_t mask = low_bits_mask(bit_width(node.type));
    if (node.op == Op::Constant) {
      return node.immediate & mask;
    }
    return clear_bits_.contains(id) ? ~clear_bits_[id] & mask : mask;
  }
  bool fits_bits(NodeId id, unsigned count) { return fits_unsigned(possible_bits(id), count); }
  bool is_non_negative(NodeId id) { return fits_bits(id, bit_width(type_of(id)) - 1); }
  uint64_t derive_possible_bits(NodeId id);
  uint64_t derive_from_operands(NodeId id);
  /// A value with the same `wanted` bits, made by skipping operations that leave those alone.
  NodeId skip_irrelevant(NodeId id, uint64_t wanted);

  // arithmetic.cpp
  NodeId rewrite_add(const Term& sum);
  NodeId rewrite_subtract(const Term& difference);
  NodeId rewrite_multiply(const Term& product);
  NodeId rewrite_division(const Term& division);
  NodeId rewrite_negation(const Term& negation);
  NodeId rewrite_float(const Term& operation);

  // bitwise.cpp
  NodeId rewrite_and(const Term& conjunction);
  NodeId rewrite_or(const Term& disjunction);
  NodeId rewrite_xor(const Term& difference);
  NodeId match_rotation(const Term& merge);
  NodeId rewrite_shift(const Term& shift);
  NodeId rewrite_shift_of_shift(const Term& shift, const Term& inner);
  NodeId rewrite_extension(const Term& extension);
  NodeId rewrite_truncation(const Term& truncation);

  // conditions.cpp
  /// Gives the answer, or leaves the simplest form of the question in the node.
  std::optional<bool> settle_comparison(NodeId id);
  std::optional<bool> decide_comparison(Comparison comparison);
  std::optional<bool> decide_addresses(Comparison comparison);
  std::optional<Comparison> simpler_comparison(Comparison comparison, bool allows_floats);
  std::optional<Comparison> simpler_against_constant(Comparison comparison, bool allows_floats);
  std::optional<Comparison> simpler_equality(Comparison comparison, int64_t bound);
  NodeId make_condition(Comparison comparison, Type type);
  NodeId merge_conditions(const Term& logic);
  NodeId rewrite_select(NodeId id);
  void rewrite_terminator(NodeId id);

  // memory.cpp
  Displaced peel_offset(NodeId id, unsigned depth);
  Displaced peel_through_extension(NodeId id);
  void fold_displacement(NodeId id);
  NodeId rewrite_load(NodeId id);
  NodeId read_constant_data(NodeId id);
  void rewrite_store(NodeId id);
  NodeId rewrite_call(NodeId id);

  /// For each node that was visited, the bits that are certainly clear.
  IdVector<NodeId, uint64_t> clear_bits_;
  /// New nodes go before this one.
  NodeId position_ = NodeId::None;
  unsigned depth_ = 0;
  bool changed_ = false;
};

}  // namespace kit::opt
