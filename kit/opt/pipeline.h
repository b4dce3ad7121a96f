// The order of passes at each level.
#pragma once

#include <span>
#include <vector>

#include "kit/opt/pass.h"

namespace kit::opt {

struct Stage {
  const Pass* pass = nullptr;
  /// It tidies up after the nearest earlier stage that does not, and only if that changed anything.
  bool follows_up = false;
};

/// Early passes run on callees before callers, and make what is inlined. Late passes run on the
/// functions that are still needed after that.
struct Pipeline {
  std::vector<Stage> early;
  std::vector<Stage> late;
};

Pipeline make_pipeline(const Options& options);

}  // namespace kit::opt
