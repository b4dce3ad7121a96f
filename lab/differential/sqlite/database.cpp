#include "lab/differential/sqlite/database.h"

#include <sqlite3.h>

#include "kit/support/diagnostic.h"

namespace lab {
namespace {

/// How long a reader and the writer wait for each other.
constexpr int busy_milliseconds = 60'000;

int bind(sqlite3_stmt* statement, int index, const Database::Value& value) {
  if (const auto* number = std::get_if<uint64_t>(&value)) {
    return sqlite3_bind_int64(statement, index, static_cast<int64_t>(*number));
  }
  if (const auto* real = std::get_if<double>(&value)) {
    return sqlite3_bind_double(statement, index, *real);
  }
  const auto text = std::get<std::string_view>(value);
  // A null pointer would bind NULL.
  return sqlite3_bind_text64(statement, index, text.empty() ? "" : &text.front(), text.size(),
                             SQLITE_STATIC, SQLITE_UTF8);
}

}  // namespace

uint64_t Row::number(int column) const {
  return sqlite3_column_int64(statement_, column);
}

double Row::real(int column) const {
  return sqlite3_column_double(statement_, column);
}

std::string Row::text(int column) const {
  const auto* bytes = reinterpret_cast<const char*>(sqlite3_column_text(statement_, column));
  return bytes == nullptr ? "" : std::string(bytes, sqlite3_column_bytes(statement_, column));
}

Database::Database(const std::string& path, Access access, std::string name)
    : name_(std::move(name)), connection_(nullptr, sqlite3_close) {
  sqlite3* connection = nullptr;
  const int flags = (access == Access::Read ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE) |
                    (access == Access::Create ? SQLITE_OPEN_CREATE : 0);
  const int status = sqlite3_open_v2(path.c_str(), &connection, flags, nullptr);
  connection_.reset(connection);
  check(status);
  sqlite3_busy_timeout(connection, busy_milliseconds);
}

void Database::check(int status) const {
  if (status != SQLITE_OK && status != SQLITE_DONE) {
    kit::fail(name_ + ": " + sqlite3_errmsg(connection_.get()));
  }
}

void Database::run_script(const std::string& sql) {
  check(sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

void Database::run(std::string_view sql, Values values) {
  query(sql, values, [](const Row&) {});
}

void Database::query(std::string_view sql, Values values, Callback<void(const Row&)> visit) {
  sqlite3_stmt* statement = nullptr;
  check(sqlite3_prepare_v2(connection_.get(), sql.data(), static_cast<int>(sql.size()), &statement,
                           nullptr));
  const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> owner(statement, sqlite3_finalize);
  int index = 0;
  for (const Value& value : values) {
    check(bind(statement, ++index, value));
  }
  int status = sqlite3_step(statement);
  for (; status == SQLITE_ROW; status = sqlite3_step(statement)) {
    visit(Row(statement));
  }
  check(status);
}

uint64_t Database::query_number(std::string_view sql, Values values) {
  uint64_t number = 0;
  query(sql, values, [&](const Row& row) { number = row.number(0); });
  return number;
}

void Database::transact(Callback<void()> body) {
  run("BEGIN");
  try {
    body();
    run("COMMIT");
  } catch (...) {
    // This fails if SQLite has already rolled back, and the first error is the one to report.
    sqlite3_exec(connection_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
    throw;
  }
}

}  // namespace lab
