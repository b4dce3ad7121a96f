// The runs that have been made, in an SQLite file. docs/benchmarks.md describes its tables.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "lab/bench/results.h"
#include "lab/differential/sqlite/database.h"

namespace lab::bench {

inline constexpr const char* default_history_path = "kit-bench.sqlite";

/// Every member throws a `Failure` that names the file.
class History {
 public:
  enum class Access : uint8_t { Read, Append };

  /// For appending, the file is made if there is none.
  History(const std::string& path, Access access);

  /// Stores all of it or none, and gives its number.
  int64_t append(const Run& run);
  /// Oldest first.
  std::vector<Run> runs();

 private:
  Database database_;
};

/// The newest run with this number, label or commit, of which a prefix will do. Throws a `Failure`
/// if there is none.
const Run& find_run(const std::vector<Run>& runs, const std::string& name);

}  // namespace lab::bench
