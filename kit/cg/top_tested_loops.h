// Moves the tests of loops to the top, for consumers whose loops have one way in.
#pragma once

#include "kit/ir/tape.h"

namespace kit::cg {

/// A front end enters a loop by jumping over its body to the test at the bottom. The copy that this
/// returns has each such test before its body instead. New operands are put in `arena`.
ir::Function with_top_tested_loops(const ir::Function& function, Arena& arena);

}  // namespace kit::cg
