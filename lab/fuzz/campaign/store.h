// A campaign on disk: `campaign.sqlite` in its folder.
//
// The whole campaign is small enough to live in memory, and `commit` writes what has changed in one
// transaction. Results are therefore stored together with the fact that their seeds were checked:
// however a command ends, the next one neither skips a seed nor counts it twice.
#pragma once

#include <cstdint>
#include <set>
#include <string>

#include "lab/differential/process/descriptor.h"
#include "lab/differential/sqlite/database.h"
#include "lab/fuzz/campaign/records.h"

namespace lab::fuzz {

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
  /// Whoever changes a part says so in its flags.
  Campaign& campaign() { return campaign_; }
  const Campaign& campaign() const { return campaign_; }

  void commit();

 private:
  /// Returns whether there are tables.
  bool check_schema(Access access);
  void load();
  void load_results(Part& part);
  void load_specimens(Part& part);
  void remove(uint64_t part, std::span<const char* const> tables);
  void save_results(Part& part);
  void save_specimens(const Part& part);

  std::string folder_;
  Descriptor lock_;
  Database database_;
  Campaign campaign_;
  std::set<uint64_t> saved_parts_;
};

}  // namespace lab::fuzz
