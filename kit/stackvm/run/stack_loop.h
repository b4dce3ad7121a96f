// The plain engine: one loop with one switch, over the bytecode exactly as it is stored.
#pragma once

#include <memory>

#include "kit/stackvm/machine.h"

namespace kit::stackvm {

std::unique_ptr<Machine> make_stack_loop(const Program& program, bool counts_dispatches);

}  // namespace kit::stackvm
