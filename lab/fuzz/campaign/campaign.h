// Runs a checker over the seeds that a store has not seen, on many cores.
#pragma once

#include "lab/differential/process/callback.h"
#include "lab/fuzz/campaign/checker.h"
#include "lab/fuzz/campaign/store.h"

namespace lab::fuzz {

/// A store keeps seeds as SQLite's signed integers.
inline constexpr uint64_t largest_campaign_seed = INT64_MAX - 1;

struct Budget {
  SeedRange seeds{1, largest_campaign_seed};
  Shard shard;
  /// 0 sets no limit.
  double seconds = 0;
  unsigned jobs = 1;
};

/// `report` is given the results of each batch once they are stored. Throws a `Failure` if the
/// machine fails it, and `Interrupted`; what was stored until then is kept.
void run_campaign(const Checker& checker, const Budget& budget, Store& store,
                  Callback<void(const Tally&)> report);

}  // namespace lab::fuzz
