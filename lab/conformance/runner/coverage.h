// Which parts of the op table no row reaches.
#pragma once

#include "lab/differential/process/words.h"

namespace lab::spec {

/// Each op, variant and flag that the tables in these files lack. A computing op must have a row
/// at every choice of types; any other must be in a function that a row calls, directly or not.
Words missing_rows(const Words& paths);

}  // namespace lab::spec
