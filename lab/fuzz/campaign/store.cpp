#include "lab/fuzz/campaign/store.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <cerrno>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"

namespace lab::fuzz {
namespace {

/// "kitF", in the file's header, which tells a store from any other database.
constexpr uint64_t application_id = 0x6b697446;
constexpr const char* database_name = "/campaign.sqlite";

constexpr const char* schema = R"(
CREATE TABLE setups (
  id INTEGER PRIMARY KEY,
  generator TEXT NOT NULL,
  options TEXT NOT NULL,
  shard INTEGER NOT NULL,
  shard_count INTEGER NOT NULL,
  seconds REAL NOT NULL DEFAULT 0,
  UNIQUE (generator, options, shard, shard_count));
-- Position P is the seed P * shard_count + shard % shard_count. Adjacent ranges are joined.
CREATE TABLE checked (
  setup INTEGER NOT NULL REFERENCES setups,
  first_position INTEGER NOT NULL,
  last_position INTEGER NOT NULL,
  PRIMARY KEY (setup, first_position));
CREATE TABLE counts (
  setup INTEGER NOT NULL REFERENCES setups,
  topic TEXT NOT NULL CHECK (topic IN ('verdict', 'skip')),
  name TEXT NOT NULL,
  cases INTEGER NOT NULL,
  PRIMARY KEY (setup, topic, name));
CREATE TABLE findings (
  setup INTEGER NOT NULL REFERENCES setups,
  seed INTEGER NOT NULL,
  verdict TEXT NOT NULL,
  kind TEXT NOT NULL,
  message TEXT NOT NULL,
  suspects TEXT NOT NULL,
  version TEXT NOT NULL,
  file TEXT NOT NULL,
  replay TEXT NOT NULL,
  program TEXT NOT NULL,
  report TEXT NOT NULL,
  PRIMARY KEY (setup, seed));
)";

void make_folders(const std::string& path) {
  for (size_t end = 0; end != std::string::npos;) {
    end = path.find('/', end + 1);
    const std::string folder = path.substr(0, end);
    if (mkdir(folder.c_str(), 0777) != 0 && !is_folder(folder)) {
      fail_system("make the folder " + folder);
    }
  }
}

/// A lock of this kind is not passed on to workers, so it ends with the command however that ends.
Descriptor lock_folder(const std::string& folder) {
  make_folders(folder + "/findings");
  Descriptor file(open((folder + "/lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
  const struct flock whole{.l_type = F_WRLCK};
  if (file.is_open() && fcntl(file.number(), F_SETLK, &whole) == 0) {
    return file;
  }
  if (file.is_open() && (errno == EACCES || errno == EAGAIN)) {
    kit::fail("another kit-fuzz is running in " + folder + "; give each its own --out");
  }
  fail_system("lock " + folder);
}

std::string database_path(const std::string& folder, Store::Access access) {
  if (folder.empty()) {
    return ":memory:";
  }
  if (access == Store::Access::Read && !is_file(folder + database_name)) {
    kit::fail(folder + " holds no campaign: it has no campaign.sqlite");
  }
  return folder + database_name;
}

uint64_t number_of(SetupId setup) {
  return static_cast<uint64_t>(setup);
}

}  // namespace

Store::Store(const std::string& folder, Access access)
    : folder_(folder.empty() ? "" : absolute_path(folder)),
      lock_(access == Access::Write && !folder.empty() ? lock_folder(folder_) : Descriptor()),
      database_(database_path(folder_, access), access == Access::Write) {
  database_.transact([&] { check_schema(access); });
}

void Store::check_schema(Access access) {
  const bool is_empty = database_.query_number("SELECT count(*) FROM sqlite_master") == 0;
  if (is_empty && access == Access::Write) {
    database_.run_script(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}; {}",
                                     application_id, schema_version, schema));
  }
  if (database_.query_number("PRAGMA application_id") != application_id) {
    kit::fail(folder_ + database_name + " is not the store of a campaign");
  }
  if (const uint64_t version = database_.query_number("PRAGMA user_version");
      version > schema_version) {
    kit::fail(
        fmt::format("{}{} has schema version {}, and this kit reads up to {}; use a newer kit",
                    folder_, database_name, version, schema_version));
  }
}

SetupId Store::find_or_add(const Setup& setup) {
  const Database::Values key{setup.generator, setup.options, setup.shard.number, setup.shard.count};
  database_.run(
      "INSERT OR IGNORE INTO setups (generator, options, shard, shard_count) VALUES (?, ?, ?, ?)",
      key);
  return SetupId{database_.query_number(
      "SELECT id FROM setups WHERE (generator, options, shard, shard_count) = (?, ?, ?, ?)", key)};
}

std::vector<SeedRange> Store::checked(SetupId setup) {
  std::vector<SeedRange> ranges;
  database_.query("SELECT first_position, last_position FROM checked WHERE setup = ? ORDER BY 1",
                  {number_of(setup)},
                  [&](const Row& row) { ranges.push_back({row.number(0), row.number(1)}); });
  return ranges;
}

void Store::mark_checked(SetupId setup, SeedRange positions) {
  SeedRange joined = positions;
  database_.query(
      "DELETE FROM checked WHERE setup = ? AND (last_position + 1 = ? OR first_position - 1 = ?)"
      " RETURNING first_position, last_position",
      {number_of(setup), positions.first, positions.last}, [&](const Row& row) {
        joined = {std::min(joined.first, row.number(0)), std::max(joined.last, row.number(1))};
      });
  database_.run("INSERT INTO checked VALUES (?, ?, ?)",
                {number_of(setup), joined.first, joined.last});
}

void Store::record(SetupId setup, SeedRange positions, const Tally& tally) {
  // The files go first, so that no stored finding lacks its own.
  for (const Finding& finding : tally.findings) {
    if (!finding.file.empty()) {
      kit::write_file(folder_ + "/" + finding.file, finding.program);
    }
  }
  const uint64_t id = number_of(setup);
  const auto add_counts = [&](std::string_view topic, const Counts& counts) {
    for (const Counts::Entry& entry : counts.entries()) {
      database_.run(
          "INSERT INTO counts VALUES (?, ?, ?, ?)"
          " ON CONFLICT DO UPDATE SET cases = cases + excluded.cases",
          {id, topic, entry.name, entry.count});
    }
  };
  database_.transact([&] {
    mark_checked(setup, positions);
    database_.run("UPDATE setups SET seconds = seconds + ? WHERE id = ?", {tally.seconds, id});
    add_counts("verdict", tally.verdicts);
    add_counts("skip", tally.skips);
    for (const Finding& finding : tally.findings) {
      database_.run("INSERT INTO findings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                    {id, finding.seed, finding.verdict, finding.kind, finding.message,
                     quote_words(finding.suspects), finding.version, finding.file, finding.replay,
                     finding.program, finding.report});
    }
  });
}

Tally Store::totals() {
  Tally tally;
  database_.transact([&] {
    database_.query("SELECT total(seconds) FROM setups", {},
                    [&](const Row& row) { tally.seconds = row.real(0); });
    database_.query("SELECT topic, name, cases FROM counts", {}, [&](const Row& row) {
      (row.text(0) == "verdict" ? tally.verdicts : tally.skips).add(row.text(1), row.number(2));
    });
    database_.query(
        "SELECT generator, seed, verdict, kind, message, suspects, version, file, replay"
        " FROM findings JOIN setups ON setup = id ORDER BY generator, seed, options",
        {}, [&](const Row& row) {
          tally.findings.push_back({row.text(0), row.number(1), row.text(2), row.text(3),
                                    row.text(4), split_words(row.text(5)), row.text(6), row.text(7),
                                    row.text(8)});
        });
  });
  return tally;
}

}  // namespace lab::fuzz
