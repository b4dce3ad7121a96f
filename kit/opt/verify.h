// Checks the promises that op.h and function.h make about the SSA form.
#pragma once

#include <string>

#include "kit/ir/module.h"
#include "kit/opt/function.h"

namespace kit::opt {

/// The first broken rule, with the block or node that breaks it; empty if there is none.
std::string find_malformation(const Function& function, const ir::Module& module);

}  // namespace kit::opt
