#include "lab/bench/history.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/support/diagnostic.h"
#include "lab/differential/process/words.h"

namespace lab::bench {

namespace {

/// "kitb".
constexpr uint64_t application_id = 0x6b697462;
constexpr uint64_t format_version = 1;

constexpr const char* schema = R"(
  CREATE TABLE runs (
    number INTEGER PRIMARY KEY, date TEXT NOT NULL, revision TEXT NOT NULL,
    machine TEXT NOT NULL, label TEXT NOT NULL);
  CREATE TABLE samples (
    run INTEGER NOT NULL REFERENCES runs, suite TEXT NOT NULL, task TEXT NOT NULL,
    contestant TEXT NOT NULL, seconds REAL NOT NULL CHECK (seconds > 0),
    memory_bytes REAL NOT NULL CHECK (memory_bytes > 0));
  CREATE INDEX samples_by_run ON samples (run);
  CREATE TABLE ratios (
    run INTEGER NOT NULL REFERENCES runs, suite TEXT NOT NULL, task TEXT NOT NULL,
    name TEXT NOT NULL, value REAL NOT NULL, log_standard_error REAL);
)";

}  // namespace

// An absolute path is never one of SQLite's special names.
History::History(const std::string& path, Access access)
    : database_(absolute_path(path),
                access == Access::Read ? Database::Access::Read : Database::Access::Create,
                fmt::format("cannot use the history '{}'", path)) {
  if (access == Access::Append) {
    database_.run("BEGIN IMMEDIATE");
    if (database_.query_number("SELECT count(*) FROM sqlite_schema") == 0) {
      database_.run_script(fmt::format("{} PRAGMA application_id = {}; PRAGMA user_version = {};",
                                       schema, application_id, format_version));
    }
    database_.run("COMMIT");
  }
  if (database_.query_number("PRAGMA application_id") != application_id) {
    kit::fail(fmt::format("'{}' is not a history of kit-bench", path));
  }
  if (const uint64_t version = database_.query_number("PRAGMA user_version");
      version != format_version) {
    kit::fail(fmt::format("the history '{}' has format {}, and this kit-bench knows only {}", path,
                          version, format_version));
  }
}

int64_t History::append(const Run& run) {
  uint64_t number = 0;
  database_.transact([&] {
    database_.run("INSERT INTO runs VALUES (NULL, ?, ?, ?, ?)",
                  {run.date, run.commit, run.machine, run.label});
    number = database_.query_number("SELECT last_insert_rowid()");
    for (const Series& series : run.series) {
      const Subject& subject = series.subject;
      for (size_t index = 0; index < series.seconds.size(); ++index) {
        database_.run("INSERT INTO samples VALUES (?, ?, ?, ?, ?, ?)",
                      {number, subject.suite, subject.task, subject.contestant,
                       series.seconds[index], series.memory_bytes[index]});
      }
    }
    for (const Figure& figure : compute_figures(run)) {
      database_.run("INSERT INTO ratios VALUES (?, ?, ?, ?, ?, ?)",
                    {number, figure.ratio->suite, figure.task, figure.ratio->label(),
                     figure.value(), figure.estimate.standard_error()});
    }
  });
  return static_cast<int64_t>(number);
}

std::vector<Run> History::runs() {
  std::vector<Run> all;
  database_.query("SELECT number, date, revision, machine, label FROM runs ORDER BY number", {},
                  [&](const Row& row) {
                    all.push_back({static_cast<int64_t>(row.number(0)), row.text(1), row.text(2),
                                   row.text(3), row.text(4)});
                  });
  for (Run& run : all) {
    const auto add_sample = [&](const Row& row) {
      const Subject subject{row.text(0), row.text(1), row.text(2)};
      if (run.series.empty() || run.series.back().subject != subject) {
        run.series.push_back({subject});
      }
      run.series.back().seconds.push_back(row.real(3));
      run.series.back().memory_bytes.push_back(row.real(4));
    };
    database_.query(
        "SELECT suite, task, contestant, seconds, memory_bytes FROM samples "
        "WHERE run = ? ORDER BY suite, task, contestant",
        {static_cast<uint64_t>(run.number)}, add_sample);
  }
  return all;
}

const Run& find_run(const std::vector<Run>& runs, const std::string& name) {
  auto found = std::find_if(runs.rbegin(), runs.rend(), [&](const Run& run) {
    return std::to_string(run.number) == name || run.label == name;
  });
  // A shorter word is more likely a mistaken number than a commit.
  constexpr size_t shortest_commit = 4;
  if (found == runs.rend() && name.size() >= shortest_commit) {
    found = std::find_if(runs.rbegin(), runs.rend(),
                         [&](const Run& run) { return run.commit.starts_with(name); });
  }
  if (found == runs.rend()) {
    kit::fail(fmt::format("no run has the number, label or commit '{}'", name));
  }
  return *found;
}

}  // namespace lab::bench
