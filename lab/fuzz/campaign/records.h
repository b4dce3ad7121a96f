// What a campaign learns. A case is the program of one seed. Cases that fail are counted by
// symptom, and a few of each symptom are kept as specimens, which are confirmed and reduced.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "lab/differential/process/words.h"
#include "lab/fuzz/campaign/checked_seeds.h"

namespace lab::fuzz {

/// Numbers of cases, in order of name.
class Counts {
 public:
  struct Entry {
    std::string name;
    uint64_t count = 0;

    void fields(auto& wire) { wire(name, count); }
  };

  void add(const std::string& name, uint64_t count = 1);
  void add(const Counts& other);
  uint64_t total() const;
  uint64_t count_of(std::string_view name) const;
  const std::vector<Entry>& entries() const { return entries_; }

  void fields(auto& wire) { wire(entries_); }

 private:
  std::vector<Entry> entries_;
};

struct Tally {
  /// Every case has one.
  Counts verdicts;
  /// "LANE: REASON", for each lane that gave no result.
  Counts skips;
  Counts symptoms;
  /// See op_coverage.h.
  Counts ops;
  /// What libFuzzer has tried, by target. These are not cases.
  Counts inputs;

  uint64_t cases() const { return verdicts.total(); }
  void add(const Tally& other);
  void fields(auto& wire) { wire(verdicts, skips, symptoms, ops, inputs); }
};

/// How much was done when. It keeps a bounded number of points, evenly spread.
struct History {
  struct Point {
    /// Seconds since 1970.
    double time = 0;
    /// Cases and inputs since the point before.
    uint64_t count = 0;
  };

  void add(Point point);

  std::vector<Point> points;
};

struct LaneReport {
  std::string lane;
  /// "exit 0", "trap: memory".
  std::string ending;
  /// The start of what it printed, or of what its tool said.
  std::string output;

  void fields(auto& wire) { wire(lane, ending, output); }
};

enum class Reduced : uint8_t { No, Partly, Fully };

/// A failing program, and all that is known of it.
struct Evidence {
  /// As kit-diff spells them.
  std::string verdict;
  std::string kind;
  std::string message;
  Words suspects;
  /// The place in kit; empty if none is known.
  std::string blame;
  /// Equal for all failures of one cause.
  std::string signature;
  /// The signature alone tells this cause from others.
  bool is_telling = false;
  /// Otherwise these may: what the program still uses after its reduction, in order.
  Words traits;
  /// Any bytes.
  std::string program;
  /// How the name of its file ends.
  std::string extension;
  Reduced reduced = Reduced::No;
  /// A command that fails in this way when the program's path is added to it.
  Words replay;
  /// For people.
  std::string report;
  std::vector<LaneReport> lanes;
  /// Of the kit that found it.
  std::string version;

  void fields(auto& wire) {
    wire(verdict, kind, message, suspects, blame, signature, is_telling, traits, program, extension,
         reduced, replay, report, lanes, version);
  }
};

enum class State : uint8_t {
  /// It has failed once, and waits for its second run.
  Pending,
  /// It passed that run.
  Unconfirmed,
  /// The latest run found it, or saw it come back.
  New,
  Known,
  Fixed,
};

/// As in reports, and in the store.
std::string_view spelling(State state);
std::string_view spelling(Reduced reduced);

struct Specimen {
  uint64_t seed = 0;
  /// What its first run showed, without names and numbers.
  std::string symptom;
  Evidence evidence;
  State state = State::Pending;
  /// The numbers of the run that found it, and of the last one that tried it.
  uint64_t found_in = 0;
  uint64_t tried_in = 0;
  /// It was kept for being among this many lowest seeds of its symptom and run. 0 if it was kept
  /// because there was time for it.
  uint64_t quota = 0;

  bool is_confirmed() const { return state != State::Pending && state != State::Unconfirmed; }
  void fields(auto& wire) { wire(seed, symptom, evidence); }
};

/// What makes two checks of one seed the same check.
struct Setup {
  std::string generator;
  /// The lanes and the other options, as a command line.
  std::string options;
  /// A digest of kit and of the programs that the options name.
  std::string tools;

  bool operator==(const Setup&) const = default;
  /// Whether only the tools may differ.
  bool is_like(const Setup& other) const {
    return generator == other.generator && options == other.options;
  }
};

/// The results of one setup in one shard.
struct Part {
  Setup setup;
  CheckedSeeds checked;
  Tally tally;
  History history;
  /// By the clock on the wall.
  double seconds = 0;
  /// In order of seed.
  std::vector<Specimen> specimens;

  // For the store: the row, which is 0 until there is one, and what it has yet to write.
  uint64_t id = 0;
  bool is_changed = true;
  bool are_specimens_changed = true;
};

struct Campaign {
  /// A run lasts until a command reaches its end, however often it is stopped and resumed.
  uint64_t run = 0;
  bool is_run_finished = true;
  std::vector<Part> parts;
};

/// Not proof against an adversary.
uint64_t digest_of(std::string_view bytes);
/// Eight hexadecimal digits.
std::string short_digest_of(std::string_view bytes);

}  // namespace lab::fuzz
