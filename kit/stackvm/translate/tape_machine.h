// The engines that run a program's tape: kit's interpreter and its JIT.
#pragma once

#include <memory>

#include "kit/stackvm/machine.h"

namespace kit::stackvm {

std::unique_ptr<Machine> make_tape_machine(const Program& program, const MachineOptions& options);

}  // namespace kit::stackvm
