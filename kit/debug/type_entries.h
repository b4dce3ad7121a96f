// The entries of types.
#pragma once

#include "kit/debug/entries.h"

namespace kit::debug {

/// Writes every type of the module, as children of the unit.
void write_types(Entries& entries, const ir::DebugInfo& info, const CodeMap& code);

}  // namespace kit::debug
