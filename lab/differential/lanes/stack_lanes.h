// The lanes of stack bytecode. Each loads and verifies the program's file itself.
#pragma once

#include "lab/differential/lanes/registry.h"

namespace lab {

Lanes make_stack_lanes(const LaneChoice& choice);

}  // namespace lab
