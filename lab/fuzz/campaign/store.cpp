#include "lab/fuzz/campaign/store.h"

#include <fcntl.h>
#include <fmt/core.h>

#include <cerrno>

#include "kit/support/diagnostic.h"
#include "lab/fuzz/campaign/folders.h"

namespace lab::fuzz {
namespace {

/// "kitF", in the file's header, which tells a store from any other database.
constexpr uint64_t application_id = 0x6b697446;
constexpr const char* database_name = "/campaign.sqlite";

// records.h explains the columns. A list of words is stored as a shell would take it.
constexpr const char* schema = R"(
CREATE TABLE campaign (run INTEGER NOT NULL, is_run_finished INTEGER NOT NULL);
INSERT INTO campaign VALUES (0, 1);
CREATE TABLE parts (
  part INTEGER PRIMARY KEY,
  generator TEXT NOT NULL,
  options TEXT NOT NULL,
  tools TEXT NOT NULL,
  shard INTEGER NOT NULL,
  shard_count INTEGER NOT NULL CHECK (shard_count > 0),
  seconds REAL NOT NULL);
-- Position P is the seed P * shard_count + shard % shard_count.
CREATE TABLE checked (
  part INTEGER NOT NULL REFERENCES parts,
  first_position INTEGER NOT NULL,
  last_position INTEGER NOT NULL,
  PRIMARY KEY (part, first_position)) WITHOUT ROWID;
CREATE TABLE counts (
  part INTEGER NOT NULL REFERENCES parts,
  topic TEXT NOT NULL,
  name TEXT NOT NULL,
  count INTEGER NOT NULL,
  PRIMARY KEY (part, topic, name)) WITHOUT ROWID;
CREATE TABLE history (
  part INTEGER NOT NULL REFERENCES parts,
  position INTEGER NOT NULL,
  time REAL NOT NULL,
  count INTEGER NOT NULL,
  PRIMARY KEY (part, position)) WITHOUT ROWID;
CREATE TABLE specimens (
  part INTEGER NOT NULL REFERENCES parts,
  seed INTEGER NOT NULL,
  symptom TEXT NOT NULL,
  state TEXT NOT NULL,
  found_in INTEGER NOT NULL,
  tried_in INTEGER NOT NULL,
  quota INTEGER NOT NULL,
  verdict TEXT NOT NULL,
  kind TEXT NOT NULL,
  message TEXT NOT NULL,
  suspects TEXT NOT NULL,
  blame TEXT NOT NULL,
  signature TEXT NOT NULL,
  is_telling INTEGER NOT NULL,
  traits TEXT NOT NULL,
  program BLOB NOT NULL,
  extension TEXT NOT NULL,
  reduced TEXT NOT NULL,
  replay TEXT NOT NULL,
  report TEXT NOT NULL,
  version TEXT NOT NULL,
  PRIMARY KEY (part, seed));
CREATE TABLE lane_reports (
  part INTEGER NOT NULL,
  seed INTEGER NOT NULL,
  position INTEGER NOT NULL,
  lane TEXT NOT NULL,
  ending TEXT NOT NULL,
  output BLOB NOT NULL,
  PRIMARY KEY (part, seed, position),
  FOREIGN KEY (part, seed) REFERENCES specimens);
)";

constexpr const char* result_tables[] = {"parts", "checked", "counts", "history"};
constexpr const char* specimen_tables[] = {"specimens", "lane_reports"};

constexpr std::pair<std::string_view, Counts Tally::*> topics[] = {{"verdict", &Tally::verdicts},
                                                                   {"skip", &Tally::skips},
                                                                   {"symptom", &Tally::symptoms},
                                                                   {"op", &Tally::ops},
                                                                   {"input", &Tally::inputs}};

/// A lock of this kind is not passed on to workers, so it ends with the command however that ends.
Descriptor lock_folder(const std::string& folder) {
  make_folders(folder);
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

template <typename Enumeration>
Enumeration parse_enumerator(const std::string& name, Enumeration last) {
  for (unsigned value = 0; value <= static_cast<unsigned>(last); ++value) {
    if (spelling(static_cast<Enumeration>(value)) == name) {
      return static_cast<Enumeration>(value);
    }
  }
  kit::fail("the campaign's store is damaged: a specimen is marked '" + name + "'");
}

Specimen read_specimen(const Row& row) {
  return {.seed = row.number(1),
          .symptom = row.text(2),
          .evidence = {.verdict = row.text(7),
                       .kind = row.text(8),
                       .message = row.text(9),
                       .suspects = split_words(row.text(10)),
                       .blame = row.text(11),
                       .signature = row.text(12),
                       .is_telling = row.number(13) != 0,
                       .traits = split_words(row.text(14)),
                       .program = row.text(15),
                       .extension = row.text(16),
                       .reduced = parse_enumerator(row.text(17), Reduced::Fully),
                       .replay = split_words(row.text(18)),
                       .report = row.text(19),
                       .version = row.text(20)},
          .state = parse_enumerator(row.text(3), State::Fixed),
          .found_in = row.number(4),
          .tried_in = row.number(5),
          .quota = row.number(6)};
}

Database open_database(const std::string& path, bool may_create) {
  // Even a reader may have to roll back what a killed writer left.
  return {path, may_create ? Database::Access::Create : Database::Access::Write, path};
}

}  // namespace

Store::Store(const std::string& folder, Access access)
    : folder_(folder.empty() ? "" : absolute_path(folder)),
      lock_(access == Access::Write && !folder.empty() ? lock_folder(folder_) : Descriptor()),
      database_(open_database(database_path(folder_, access), access == Access::Write)) {
  database_.transact([&] {
    if (check_schema(access)) {
      load();
    }
  });
}

bool Store::check_schema(Access access) {
  if (const uint64_t version = database_.query_number("PRAGMA user_version");
      version > schema_version) {
    kit::fail(
        fmt::format("{}{} has schema version {}, and this kit reads up to {}; use a newer kit",
                    folder_, database_name, version, schema_version));
  }
  // A command that was killed as it began leaves an empty file.
  if (database_.query_number("SELECT count(*) FROM sqlite_master") == 0) {
    if (access == Access::Read) {
      return false;
    }
    database_.run_script(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}; {}",
                                     application_id, schema_version, schema));
  }
  if (database_.query_number("PRAGMA application_id") != application_id) {
    kit::fail(folder_ + database_name + " is not the store of a campaign");
  }
  return true;
}

void Store::load() {
  database_.query("SELECT * FROM campaign", {}, [&](const Row& row) {
    campaign_.run = row.number(0);
    campaign_.is_run_finished = row.number(1) != 0;
  });
  database_.query("SELECT * FROM parts ORDER BY part", {}, [&](const Row& row) {
    campaign_.parts.push_back({.setup = {row.text(1), row.text(2), row.text(3)},
                               .checked = {{row.number(4), row.number(5)}},
                               .seconds = row.real(6),
                               .id = row.number(0),
                               .is_changed = false,
                               .are_specimens_changed = false});
  });
  for (Part& part : campaign_.parts) {
    saved_parts_.insert(part.id);
    load_results(part);
    load_specimens(part);
  }
}

void Store::load_results(Part& part) {
  database_.query("SELECT * FROM checked WHERE part = ?", {part.id},
                  [&](const Row& row) { part.checked.add({row.number(1), row.number(2)}); });
  database_.query("SELECT * FROM counts WHERE part = ?", {part.id}, [&](const Row& row) {
    for (const auto& [topic, counts] : topics) {
      if (topic == row.text(1)) {
        (part.tally.*counts).add(row.text(2), row.number(3));
      }
    }
  });
  database_.query("SELECT * FROM history WHERE part = ? ORDER BY position", {part.id},
                  [&](const Row& row) { part.history.add({row.real(2), row.number(3)}); });
}

void Store::load_specimens(Part& part) {
  database_.query("SELECT * FROM specimens WHERE part = ? ORDER BY seed", {part.id},
                  [&](const Row& row) { part.specimens.push_back(read_specimen(row)); });
  for (Specimen& specimen : part.specimens) {
    database_.query("SELECT * FROM lane_reports WHERE part = ? AND seed = ? ORDER BY position",
                    {part.id, specimen.seed}, [&](const Row& row) {
                      specimen.evidence.lanes.push_back({row.text(3), row.text(4), row.text(5)});
                    });
  }
}

void Store::commit() {
  std::set<uint64_t> kept;
  database_.transact([&] {
    database_.run("UPDATE campaign SET run = ?, is_run_finished = ?",
                  {campaign_.run, uint64_t{campaign_.is_run_finished}});
    for (Part& part : campaign_.parts) {
      if (part.is_changed) {
        save_results(part);
      }
      if (part.are_specimens_changed) {
        save_specimens(part);
      }
      kept.insert(part.id);
    }
    for (const uint64_t id : saved_parts_) {
      if (!kept.contains(id)) {
        remove(id, result_tables);
        remove(id, specimen_tables);
      }
    }
  });
  saved_parts_ = std::move(kept);
  for (Part& part : campaign_.parts) {
    part.is_changed = false;
    part.are_specimens_changed = false;
  }
}

void Store::remove(uint64_t part, std::span<const char* const> tables) {
  for (const char* table : tables) {
    database_.run(fmt::format("DELETE FROM {} WHERE part = ?", table), {part});
  }
}

void Store::save_results(Part& part) {
  if (part.id == 0) {
    part.id = database_.query_number("SELECT max(part) FROM parts") + 1;
  }
  remove(part.id, result_tables);
  database_.run("INSERT INTO parts VALUES (?, ?, ?, ?, ?, ?, ?)",
                {part.id, part.setup.generator, part.setup.options, part.setup.tools,
                 part.checked.shard.number, part.checked.shard.count, part.seconds});
  for (const SeedRange range : part.checked.ranges) {
    database_.run("INSERT INTO checked VALUES (?, ?, ?)", {part.id, range.first, range.last});
  }
  for (const auto& [topic, counts] : topics) {
    for (const Counts::Entry& entry : (part.tally.*counts).entries()) {
      database_.run("INSERT INTO counts VALUES (?, ?, ?, ?)",
                    {part.id, topic, entry.name, entry.count});
    }
  }
  uint64_t position = 0;
  for (const History::Point& point : part.history.points) {
    database_.run("INSERT INTO history VALUES (?, ?, ?, ?)",
                  {part.id, position++, point.time, point.count});
  }
}

void Store::save_specimens(const Part& part) {
  remove(part.id, specimen_tables);
  for (const Specimen& specimen : part.specimens) {
    const Evidence& evidence = specimen.evidence;
    database_.run(
        "INSERT INTO specimens VALUES"
        " (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, CAST(? AS BLOB), ?, ?, ?, ?, ?)",
        {part.id,
         specimen.seed,
         specimen.symptom,
         spelling(specimen.state),
         specimen.found_in,
         specimen.tried_in,
         specimen.quota,
         evidence.verdict,
         evidence.kind,
         evidence.message,
         quote_words(evidence.suspects),
         evidence.blame,
         evidence.signature,
         uint64_t{evidence.is_telling},
         quote_words(evidence.traits),
         evidence.program,
         evidence.extension,
         spelling(evidence.reduced),
         quote_words(evidence.replay),
         evidence.report,
         evidence.version});
    uint64_t position = 0;
    for (const LaneReport& lane : evidence.lanes) {
      database_.run("INSERT INTO lane_reports VALUES (?, ?, ?, ?, ?, CAST(? AS BLOB))",
                    {part.id, specimen.seed, position++, lane.lane, lane.ending, lane.output});
    }
  }
}

}  // namespace lab::fuzz
