// Refusing an instruction that a consumer cannot handle.
#pragma once

#include <string_view>

#include "kit/ir/module.h"

namespace kit::cg {

/// Throws "`feature` is not supported", placed at `location`.
[[noreturn]] void fail_unsupported_at(const ir::Module& module, SourceLocation location,
                                      std::string_view feature);

}  // namespace kit::cg
