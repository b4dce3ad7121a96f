// A source of cases, together with the means to judge them. A campaign shares its time among some.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "lab/fuzz/campaign/records.h"

namespace lab::fuzz {

/// One call of `Checker::check`.
struct Turn {
  std::span<const uint64_t> seeds;
  /// On the clock of `monotonic_seconds`. Only the first seed must be checked after it.
  double deadline = 0;
  /// For a checker whose seeds last as long as they are let.
  double seconds = 0;
  /// This command has given the checker no turn before.
  bool is_first = false;
};

struct Batch {
  /// How many of the seeds were checked, from the first on.
  uint64_t seed_count = 0;
  Tally tally;
  /// The cases that failed, each after one run.
  std::vector<Specimen> failures;

  void add_failure(uint64_t seed, std::string symptom, Evidence evidence) {
    tally.symptoms.add(symptom);
    failures.push_back({seed, std::move(symptom), std::move(evidence)});
  }
  void fields(auto& wire) { wire(seed_count, tally, failures); }
};

enum class Retry : uint8_t {
  Fails,
  Passes,
  /// A suspect gave no result.
  Unknown,
};

/// The functions that run programs are called in a worker.
class Checker {
 public:
  Checker() = default;
  Checker(const Checker&) = delete;
  Checker& operator=(const Checker&) = delete;
  virtual ~Checker() = default;

  const Setup& setup() const { return setup_; }
  /// How many seeds are worth one turn.
  virtual uint64_t batch_size() const = 0;
  /// Whether several turns may run at once.
  virtual bool is_parallel() const { return true; }
  /// Whether it has the lanes to try again what its generator found, with whatever options.
  virtual bool can_retry(const Evidence& /*evidence*/) const { return true; }

  virtual Batch check(const Turn& turn) const = 0;
  /// Runs a specimen afresh, and looks for the place to blame. Nothing if it does not fail.
  virtual std::optional<Evidence> confirm(const Specimen& specimen) const = 0;
  /// May throw a `Failure`, and may return the evidence as it is.
  virtual Evidence reduce(const Evidence& evidence, double seconds) const = 0;
  virtual Retry retry(const Specimen& specimen) const = 0;

 protected:
  Setup setup_;
};

}  // namespace lab::fuzz
