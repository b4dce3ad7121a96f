#include "lab/bench/history.h"

#include <fmt/core.h>
#include <sqlite3.h>

#include <algorithm>

#include "kit/support/diagnostic.h"

namespace lab::bench {

namespace {

/// "kitb".
constexpr int64_t application_id = 0x6b697462;
constexpr int64_t format_version = 1;
constexpr int busy_milliseconds = 10'000;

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

class History::Statement {
 public:
  /// The values are bound to the parameters in order.
  template <typename... Values>
  Statement(History& history, const char* sql, const Values&... values)
      : history_(history), statement_(nullptr, sqlite3_finalize) {
    sqlite3_stmt* prepared = nullptr;
    if (sqlite3_prepare_v2(history.database_.get(), sql, -1, &prepared, nullptr) != SQLITE_OK) {
      history.fail();
    }
    statement_.reset(prepared);
    [[maybe_unused]] int position = 0;
    (bind(++position, values), ...);
  }

  /// Returns whether there is another row.
  bool step() {
    const int status = sqlite3_step(statement_.get());
    if (status != SQLITE_ROW && status != SQLITE_DONE) {
      history_.fail();
    }
    return status == SQLITE_ROW;
  }

  int64_t integer(int column) { return sqlite3_column_int64(statement_.get(), column); }
  double real(int column) { return sqlite3_column_double(statement_.get(), column); }
  std::string text(int column) {
    const unsigned char* characters = sqlite3_column_text(statement_.get(), column);
    return characters == nullptr ? "" : reinterpret_cast<const char*>(characters);
  }

 private:
  void bind(int position, int64_t value) { sqlite3_bind_int64(statement_.get(), position, value); }
  void bind(int position, double value) { sqlite3_bind_double(statement_.get(), position, value); }
  void bind(int position, std::string_view value) {
    sqlite3_bind_text(statement_.get(), position, value.data(), value.size(), SQLITE_TRANSIENT);
  }

  History& history_;
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement_;
};

History::History(std::string path, Access access)
    : path_(std::move(path)), database_(nullptr, sqlite3_close) {
  const int flags =
      access == Access::Read ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;
  sqlite3* opened = nullptr;
  // An absolute path is never one of SQLite's special names.
  const int status = sqlite3_open_v2(absolute_path(path_).c_str(), &opened, flags, nullptr);
  database_.reset(opened);
  if (status != SQLITE_OK) {
    fail();
  }
  sqlite3_busy_timeout(opened, busy_milliseconds);
  if (access == Access::Append) {
    execute("BEGIN IMMEDIATE");
    if (query_number("SELECT count(*) FROM sqlite_schema") == 0) {
      execute(fmt::format("{} PRAGMA application_id = {}; PRAGMA user_version = {};", schema,
                          application_id, format_version)
                  .c_str());
    }
    execute("COMMIT");
  }
  if (query_number("PRAGMA application_id") != application_id) {
    kit::fail(fmt::format("'{}' is not a history of kit-bench", path_));
  }
  if (const int64_t version = query_number("PRAGMA user_version"); version != format_version) {
    kit::fail(fmt::format("the history '{}' has format {}, and this kit-bench knows only {}", path_,
                          version, format_version));
  }
}

void History::execute(const char* sql) {
  if (sqlite3_exec(database_.get(), sql, nullptr, nullptr, nullptr) != SQLITE_OK) {
    fail();
  }
}

int64_t History::query_number(const char* sql) {
  Statement query(*this, sql);
  query.step();
  return query.integer(0);
}

void History::fail() const {
  kit::fail(fmt::format("cannot use the history '{}': {}", path_, sqlite3_errmsg(database_.get())));
}

int64_t History::append(const Run& run) {
  execute("BEGIN IMMEDIATE");
  Statement(*this, "INSERT INTO runs VALUES (NULL, ?, ?, ?, ?)", run.date, run.commit, run.machine,
            run.label)
      .step();
  const int64_t number = sqlite3_last_insert_rowid(database_.get());
  for (const Series& series : run.series) {
    const Subject& subject = series.subject;
    for (size_t index = 0; index < series.seconds.size(); ++index) {
      Statement(*this, "INSERT INTO samples VALUES (?, ?, ?, ?, ?, ?)", number, subject.suite,
                subject.task, subject.contestant, series.seconds[index], series.memory_bytes[index])
          .step();
    }
  }
  for (const Figure& figure : compute_figures(run)) {
    Statement(*this, "INSERT INTO ratios VALUES (?, ?, ?, ?, ?, ?)", number, figure.ratio->suite,
              figure.task, figure.ratio->label(), figure.value(), figure.estimate.standard_error())
        .step();
  }
  execute("COMMIT");
  return number;
}

std::vector<Run> History::runs() {
  std::vector<Run> all;
  Statement rows(*this, "SELECT number, date, revision, machine, label FROM runs ORDER BY number");
  while (rows.step()) {
    Run run{rows.integer(0), rows.text(1), rows.text(2), rows.text(3), rows.text(4)};
    Statement samples(*this,
                      "SELECT suite, task, contestant, seconds, memory_bytes FROM samples "
                      "WHERE run = ? ORDER BY suite, task, contestant",
                      run.number);
    while (samples.step()) {
      const Subject subject{samples.text(0), samples.text(1), samples.text(2)};
      if (run.series.empty() || run.series.back().subject != subject) {
        run.series.push_back({subject});
      }
      run.series.back().seconds.push_back(samples.real(3));
      run.series.back().memory_bytes.push_back(samples.real(4));
    }
    all.push_back(std::move(run));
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
