// What a node may do besides giving its value.
#pragma once

#include "kit/opt/pass.h"

namespace kit::opt {

/// Whether this is a division that the target may fault on.
bool may_fault(Editor& editor, NodeId id, const abi::Target& target);

/// Whether the node may go if nothing uses its value.
bool is_removable(Editor& editor, NodeId id, const abi::Target& target);

/// Whether the node only computes, so that it may run where it did not before.
inline bool is_speculable(Editor& editor, NodeId id, const abi::Target& target) {
  return is_computation(editor[id].op) && !may_fault(editor, id, target);
}

/// Whether the node can be noticed from outside or can keep the next one from running, leaving
/// aside what it stores and the faults of invalid addresses.
bool is_observable(Editor& editor, NodeId id, const abi::Target& target);

/// What is known of the function that a call goes to; nothing, if it might be replaced.
const SymbolFacts& callee_facts(Editor& editor, const Program& program, NodeId call);

}  // namespace kit::opt
