// A campaign's folder: `campaign.sqlite`, and under `findings/` a copy of each finding's program.
//
// The results of some seeds are stored in one transaction with the fact that they were checked. So
// however a run ends, the next one neither skips a seed nor counts it twice.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "lab/differential/process/descriptor.h"
#include "lab/fuzz/campaign/database.h"
#include "lab/fuzz/campaign/records.h"
#include "lab/fuzz/seed_range.h"

namespace lab::fuzz {

/// What makes two checks of one seed the same check. A store may hold many.
struct Setup {
  std::string generator;
  /// The lanes and the other options, as a command line.
  std::string options;
  Shard shard;
};

enum class SetupId : uint64_t {};

class Store {
 public:
  /// The schema that this kit writes. It refuses a later one.
  static constexpr uint64_t schema_version = 1;

  enum class Access : uint8_t {
    Read,
    /// Makes the folder and the store if need be, and keeps other writers out.
    Write,
  };

  /// With no folder, the store lives in memory.
  Store(const std::string& folder, Access access);

  /// Absolute, or empty.
  const std::string& folder() const { return folder_; }

  SetupId find_or_add(const Setup& setup);
  /// The positions in the setup's shard that have been checked, in order.
  std::vector<SeedRange> checked(SetupId setup);
  void record(SetupId setup, SeedRange positions, const Tally& tally);

  /// Over all setups. The findings are in order of generator and seed, without program or report.
  Tally totals();

 private:
  void check_schema(Access access);
  void mark_checked(SetupId setup, SeedRange positions);

  std::string folder_;
  Descriptor lock_;
  Database database_;
};

}  // namespace lab::fuzz
