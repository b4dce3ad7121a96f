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

}  // namespace kit::opt
