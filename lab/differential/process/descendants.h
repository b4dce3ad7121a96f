// The processes below this one, as /proc shows them. A subreaper adopts every orphan below it, so
// for a subreaper these are all that its children ever started, whatever session they moved to.
#pragma once

#include <cstdint>

namespace lab {

struct Usage {
  unsigned processes = 0;
  uint64_t resident_bytes = 0;
  /// Includes the children that they have waited for.
  double cpu_seconds = 0;
  /// One of them is running, or waits only for a core.
  bool runnable = false;
};

Usage measure_descendants();
/// Kills and reaps them all.
void end_descendants();

}  // namespace lab
