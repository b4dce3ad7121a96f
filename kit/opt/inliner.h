// Replaces a call with a copy of its callee.
#pragma once

#include "kit/ir/module.h"
#include "kit/opt/editor.h"

namespace kit::opt {

/// `callee` is settled, is not the function being edited, has the call's signature, and holds no
/// addressed block, tail call or op that works on its own frame. Takes time for the callee and for
/// the rest of the call's block, so inline a block's calls from last to first.
void inline_call(Editor& editor, const ir::Module& module, NodeId call, const Function& callee);

}  // namespace kit::opt
