// Runs a campaign on many cores: tries its old findings again, checks the seeds that it has not
// seen, and confirms and reduces some of the cases that fail.
#pragma once

#include "lab/differential/process/callback.h"
#include "lab/fuzz/campaign/lineup.h"
#include "lab/fuzz/campaign/store.h"

namespace lab::fuzz {

/// A store keeps seeds as SQLite's signed integers.
inline constexpr uint64_t largest_campaign_seed = INT64_MAX - 1;

struct Budget {
  /// Nothing stands for those that no build of the tools has met.
  std::optional<SeedRange> seeds;
  Shard shard;
  /// 0 sets no limit.
  double seconds = 0;
  unsigned jobs = 1;
  /// How many cases of one symptom are looked into, at least if time allows.
  uint64_t quota = 5;
  bool reduces = true;
};

/// Of this command alone, but for the findings.
struct Progress {
  Tally tally;
  double seconds = 0;
  size_t new_findings = 0;
  size_t reducing = 0;
};

/// Begins a run, or resumes one that is not finished. Throws a `Failure` if the machine fails it,
/// and `Interrupted`; what was stored until then is kept.
void run_campaign(const Lineup& lineup, const Budget& budget, Store& store,
                  Callback<void(const Progress&)> report);

/// For when the user has seen the results. The next run will call these findings known.
void finish_run(Store& store);

}  // namespace lab::fuzz
