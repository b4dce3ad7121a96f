#include "kit/opt/analysis/aliases.h"

#include <algorithm>

#include "kit/opt/analysis/effects.h"

namespace kit::opt {

namespace {

/// How many times to guess that a pointer stays in its object around a cycle.
constexpr unsigned most_guesses = 2;

/// A quick test that rules out most nodes: only an i64 can hold an address.
bool may_pass_on_address(const Node& node) {
  if (is_value_op(node.op)) {
    return node.operand_type == address_type || node.op == Op::Select;
  }
  return node.op != Op::Load && node.op != Op::Branch && node.op != Op::Jump;
}

}  // namespace

bool is_result_slot(Editor& editor, const ir::Module& module, NodeId id, size_t index) {
  return editor[id].op == Op::Call &&
         index > module.signature(editor[id].signature()).parameters.size();
}

bool passes_slot_by_value(Editor& editor, const ir::Module& module, NodeId id, size_t index) {
  const Node& node = editor[id];
  if (node.op == Op::Return) {
    const ir::Signature& own = module.signature(editor.function().descriptor.signature);
    return !ir::is_register_type(own.result.type);
  }
  if ((node.op != Op::Call && node.op != Op::TailCall) || index == 0) {
    return false;
  }
  const std::span<const ir::Parameter> parameters = module.signature(node.signature()).parameters;
  return index > parameters.size() || !ir::is_register_type(parameters[index - 1].type);
}

Aliases::Aliases(Editor& editor, const Context& context)
    : editor_(editor), context_(context), facts_(editor.node_limit(), {}) {
  for (unsigned attempt = 0; !trace_origins(attempt < most_guesses); ++attempt) {
    objects_.clear();
    for (const NodeId id : facts_.ids()) {
      facts_[id] = {.is_mixed = facts_[id].is_mixed};
    }
  }
}

/// Says whether every guess held.
bool Aliases::trace_origins(bool trusts_cycles) {
  open_phis_.clear();
  for (const BlockId block : editor_.dominators().reverse_postorder()) {
    for (const NodeId id : editor_.nodes_in(block)) {
      if (may_pass_on_address(editor_[id])) {
        trace(id, trusts_cycles);
      }
      facts_[id].is_visited = true;
    }
  }
  bool is_consistent = true;
  for (const NodeId phi : open_phis_) {
    for (size_t index = 0; index < editor_[phi].operand_count; ++index) {
      const NodeId operand = editor_.operand(phi, index);
      if (facts_[phi].object == NodeId::None) {
        escape(operand);
      } else if (const NodeId object = origin(operand); object != facts_[phi].object) {
        facts_[phi].is_mixed = true;
        is_consistent = false;
      }
    }
  }
  return is_consistent;
}

NodeId Aliases::note_object_address(NodeId id) {
  const NodeId object = editor_[id].immediate == 0
                            ? id
                            : editor_.leaf(editor_[id].op, address_type, editor_[id].reference, 0);
  if (!facts_.contains(object)) {
    facts_.resize(editor_.node_limit());
  }
  if (facts_[object].object == NodeId::None) {
    facts_[object].object = objects_.emplace_back(object);
  }
  if (facts_.contains(id)) {
    facts_[id].object = object;
  }
  return object;
}

void Aliases::trace_merge(NodeId id, size_t first_choice, bool trusts_cycles) {
  bool is_open = false;
  bool is_mixed = facts_[id].is_mixed;
  std::optional<NodeId> common;
  for (size_t index = first_choice; index < editor_[id].operand_count; ++index) {
    const NodeId operand = editor_.operand(id, index);
    if (!is_leaf(editor_[operand].op) && !facts_[operand].is_visited) {
      is_open = true;
      continue;
    }
    const NodeId object = origin(operand);
    is_mixed |= common.value_or(object) != object;
    common = object;
  }
  if (is_open) {
    open_phis_.push_back(id);
  }
  if (!is_mixed && (trusts_cycles || !is_open)) {
    facts_[id].object = common.value_or(NodeId::None);
    return;
  }
  for (size_t index = first_choice; index < editor_[id].operand_count; ++index) {
    escape(editor_.operand(id, index));
  }
}

void Aliases::trace(NodeId id, bool trusts_cycles) {
  const Op op = editor_[id].op;
  switch (op) {
    case Op::Load:
    case Op::SetBytes:
    case Op::CopyBytes:
    case Op::ExtendedFloat:
    case Op::Prefetch:
    case Op::Cmp:
    case Op::Branch:
      // Only the integer source of a conversion can carry an address into an f80.
      if (op == Op::ExtendedFloat && editor_[id].operand_type == address_type) {
        escape(editor_.operand(id, 1));
      }
      return;
    case Op::Store:
      return escape(editor_.operand(id, 1));
    case Op::Phi:
    case Op::Select:
      if (editor_[id].type == address_type) {
        trace_merge(id, op == Op::Phi ? 0 : 2, trusts_cycles);
      }
      return;
    case Op::Iadd:
    case Op::Isub: {
      const NodeId left = origin(editor_.operand(id, 0));
      const NodeId right = origin(editor_.operand(id, 1));
      if (right == NodeId::None || (left == NodeId::None && op == Op::Iadd)) {
        facts_[id].object = right == NodeId::None ? left : right;
      } else if (op == Op::Iadd || left != right) {
        facts_[left].has_escaped = true;
        facts_[right].has_escaped = true;
        facts_[right].is_subtracted = true;
      }
      return;
    }
    default:
      for (size_t index = 0; index < editor_[id].operand_count; ++index) {
        const NodeId object = origin(editor_.operand(id, index));
        if (object != NodeId::None && !passes_slot_by_value(editor_, context_.module, id, index)) {
          facts_[object].has_escaped = true;
          facts_[object].is_subtracted |= op == Op::Neg || op == Op::Not;
        }
      }
  }
}

bool Aliases::is_untraced_sum(NodeId id) const {
  return (editor_[id].op == Op::Iadd || editor_[id].op == Op::Isub) &&
         !(facts_.contains(id) && facts_[id].is_visited);
}

/// A sum that is newer than the analysis may stand for one that it saw, so it is traced now.
NodeId Aliases::object_of(NodeId address) {
  if (!is_untraced_sum(address)) {
    return origin(address);
  }
  facts_.resize(editor_.node_limit());
  std::vector<NodeId> path{address};
  while (!path.empty()) {
    const NodeId sum = path.back();
    facts_[sum].is_visited = true;
    const std::span<NodeId> terms = editor_.operands(sum);
    const auto untraced =
        std::ranges::find_if(terms, [&](NodeId id) { return is_untraced_sum(id); });
    if (untraced != terms.end()) {
      path.push_back(*untraced);
    } else {
      trace(sum, false);
      path.pop_back();
    }
  }
  return origin(address);
}

Location Aliases::location(NodeId id, size_t operand_index) {
  const Node node = editor_[id];
  const bool is_scalar = node.op == Op::Load || node.op == Op::Store;
  Location place{editor_.operand(id, operand_index), is_scalar ? node.immediate : 0,
                 is_scalar ? int64_t{size_of(node.operand_type)} : node.immediate};
  place.object = object_of(place.base);
  if (is_object_address(editor_[place.base].op)) {
    place.offset += editor_[place.base].immediate;
    place.base = place.object;
  } else if (facts_[place.object].is_subtracted) {
    place.object = NodeId::None;
  }
  const Node& object = editor_[place.object];
  if (object.op == Op::SymbolAddress && context_.program[object.symbol()].is_aliased) {
    place.object = NodeId::None;
  }
  return place;
}

bool Aliases::is_reachable_from_unknown(NodeId object) const {
  const Node& leaf = editor_[object];
  return has_escaped(object) ||
         (leaf.op == Op::SymbolAddress && context_.program[leaf.symbol()].may_escape);
}

bool Aliases::is_constant(NodeId object) const {
  const Node& leaf = editor_[object];
  return leaf.op == Op::SymbolAddress && context_.program[leaf.symbol()].is_constant;
}

bool Aliases::may_overlap(const Location& first, const Location& second) const {
  if (first.base == second.base) {
    return first.offset < second.offset + second.size && second.offset < first.offset + first.size;
  }
  if (first.object == second.object) {
    return true;
  }
  if (first.object != NodeId::None && second.object != NodeId::None) {
    return false;
  }
  return is_reachable_from_unknown(first.object == NodeId::None ? second.object : first.object);
}

bool Aliases::names_object(NodeId id, NodeId object) {
  for (size_t index = 0; index < editor_[id].operand_count; ++index) {
    if (origin(editor_.operand(id, index)) == object) {
      return true;
    }
  }
  return false;
}

bool Aliases::may_write(NodeId id, const Location& place) {
  if (!writes_memory(editor_[id].op) || is_constant(place.object)) {
    return false;
  }
  const Node node = editor_[id];
  const auto writes_slot = [&](size_t index) {
    const NodeId slot = origin(editor_.operand(id, index));
    return place.object == NodeId::None ? has_escaped(slot) : place.object == slot;
  };
  switch (node.op) {
    case Op::Store:
    case Op::CopyBytes:
    case Op::SetBytes:
      return may_overlap(target_of(id), place);
    case Op::ExtendedFloat:
      return node.type == ir::Type::Void && writes_slot(0);
    case Op::Call: {
      const size_t last = node.operand_count - 1;
      if (is_result_slot(editor_, context_.module, id, last) && writes_slot(last)) {
        return true;
      }
      return !is_private_slot(place.object) &&
             callee_facts(editor_, context_.program, id).may_write_memory;
    }
    default:
      return !is_private_slot(place.object);
  }
}

bool Aliases::may_read(NodeId id, const Location& place) {
  const Op op = editor_[id].op;
  const bool outlives = editor_[place.object].op != Op::SlotAddress;
  if (editor_[id].flags.has(ir::Flag::Volatile) && outlives) {
    return true;
  }
  // A `longjmp` from inside the callee goes on in this frame, at code that may read anything.
  if (op == Op::Call && editor_.function().calls_returns_twice) {
    return true;
  }
  switch (op) {
    case Op::Load:
      return may_overlap(target_of(id), place);
    case Op::CopyBytes:
      return may_overlap(source_of_copy(id), place);
    case Op::Store:
    case Op::SetBytes:
    case Op::Phi:
      return false;
    default:
      if (is_computation(op)) {
        return outlives && may_fault(editor_, id, context_.target);
      }
      return !is_private_slot(place.object) || names_object(id, place.object);
  }
}

bool Aliases::is_always_readable(const Location& place) const {
  const Node& base = editor_[place.base];
  uint64_t size = 0;
  if (base.op == Op::SlotAddress) {
    size = editor_.function().slots[base.slot()].size;
  } else if (base.op == Op::SymbolAddress) {
    const SymbolFacts& facts = context_.program[base.symbol()];
    const bool is_weak = context_.module.symbol(base.symbol()).linkage == ir::Linkage::Weak;
    size = facts.data != nullptr && !is_weak ? facts.data->size : 0;
  }
  return place.offset >= 0 && static_cast<uint64_t>(place.offset + place.size) <= size;
}

}  // namespace kit::opt
