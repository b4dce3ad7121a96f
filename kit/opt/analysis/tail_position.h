// What the passes that turn calls into jumps need to know.
#pragma once

#include <optional>

#include "kit/opt/pass.h"

namespace kit::opt {

/// Whether the block holds only a `Return`, after any phis.
bool only_returns(Editor& editor, BlockId block);

/// What the function returns after `block`, if it returns with nothing more to do: the value, or
/// `None` for none.
std::optional<NodeId> value_returned_after(Editor& editor, BlockId block);

/// Whether a call goes to the function being edited, with its signature.
bool is_recursive_call(Editor& editor, const Context& context, NodeId call);

/// Whether no callee can be handed a pointer into the function's frame.
bool is_frame_private(Editor& editor, const Context& context);

}  // namespace kit::opt
