// A thin layer over SQLite. Every error is thrown as a `Failure` that names the file.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <variant>

#include "lab/differential/process/callback.h"

struct sqlite3;
struct sqlite3_stmt;

namespace lab {

class Row {
 public:
  explicit Row(sqlite3_stmt* statement) : statement_(statement) {}

  uint64_t number(int column) const;
  double real(int column) const;
  std::string text(int column) const;

 private:
  sqlite3_stmt* statement_;
};

class Database {
 public:
  /// A number must be less than two to the 63rd.
  using Value = std::variant<uint64_t, double, std::string_view>;
  using Values = std::initializer_list<Value>;

  enum class Access : uint8_t { Read, Write, Create };

  /// `name` goes before SQLite's own words in a message.
  Database(const std::string& path, Access access, std::string name);

  /// Any number of statements that take no values.
  void run_script(const std::string& sql);
  /// One statement, with a value for each `?`.
  void run(std::string_view sql, Values values = {});
  void query(std::string_view sql, Values values, Callback<void(const Row&)> visit);
  /// The first column of the last row, or 0 if there is no row.
  uint64_t query_number(std::string_view sql, Values values = {});
  /// All that `body` does is seen and stored together, or not at all.
  void transact(Callback<void()> body);

 private:
  void check(int status) const;

  std::string name_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
};

}  // namespace lab
