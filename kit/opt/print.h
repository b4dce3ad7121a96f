// The text of a function in SSA form, for people and for FileCheck. It is not read back.
#pragma once

#include <string>

#include "kit/ir/module.h"
#include "kit/opt/function.h"

namespace kit::opt {

/// Values and blocks keep their numbers from pass to pass, so two texts can be compared by line.
std::string print(const Function& function, const ir::Module& module);

}  // namespace kit::opt
