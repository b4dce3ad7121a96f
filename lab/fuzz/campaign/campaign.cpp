// Only this process touches the store. It starts a worker's next job before it writes, and writes
// less often if that is slow, so no core waits for another or for the disk.
#include "lab/fuzz/campaign/campaign.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <map>

#include "kit/support/diagnostic.h"
#include "lab/differential/process/wire.h"
#include "lab/differential/process/workers.h"
#include "lab/fuzz/campaign/examination.h"
#include "lab/fuzz/campaign/findings.h"
#include "lab/fuzz/campaign/folders.h"

namespace lab::fuzz {
namespace {

/// With a time limit: the specimens of one symptom that may wait for their turn.
constexpr size_t most_waiting = 16;
// The most of all the workers' time that goes on specimens. That for a symptom's later ones falls
// as they keep showing known causes: to a half after `patience` of them.
constexpr double first_specimen_share = 0.75;
constexpr double later_specimen_share = 0.5;
constexpr double least_specimen_share = 0.05;
constexpr double patience = 8;

constexpr double longest_reduction_seconds = 600;
/// A reduction may go on after the deadline, for this much of the budget or for this long.
constexpr double overtime_share = 0.1;
constexpr double least_overtime_seconds = 15;
constexpr double longest_turn_seconds = 900;
/// The time between two commits, as a multiple of what the first took.
constexpr double commit_spacing = 10;

double seconds_since_1970() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

void begin_run(Campaign& campaign) {
  if (!campaign.is_run_finished) {
    return;
  }
  ++campaign.run;
  campaign.is_run_finished = false;
  for (Part& part : campaign.parts) {
    for (Specimen& specimen : part.specimens) {
      if (specimen.state == State::New) {
        specimen.state = State::Known;
        part.are_specimens_changed = true;
      }
    }
  }
}

size_t find_or_add_part(Campaign& campaign, const Setup& setup, Shard shard) {
  const auto found = std::ranges::find_if(campaign.parts, [&](const Part& part) {
    return part.setup == setup && part.checked.shard == shard;
  });
  const size_t index = found - campaign.parts.begin();
  if (index == campaign.parts.size()) {
    campaign.parts.push_back({.setup = setup, .checked = {shard}});
  }
  return index;
}

UncheckedSeeds seeds_left(const Campaign& campaign, const Setup& setup, const Budget& budget) {
  std::vector<CheckedSeeds> checked;
  for (const Part& part : campaign.parts) {
    if (budget.seeds ? part.setup == setup : part.setup.is_like(setup)) {
      checked.push_back(part.checked);
    }
  }
  return {budget.seeds.value_or(SeedRange{1, largest_campaign_seed}), budget.shard, checked};
}

struct Source {
  const Checker& checker;
  double weight;
  /// An index of the campaign's parts.
  size_t part;
  UncheckedSeeds left;
  /// Spent on its finished turns.
  double seconds = 0;
  bool has_begun = false;
};

struct Job {
  enum class Kind : uint8_t { Check, Examine };

  Kind kind;
  const Source* source;
  size_t part;
  /// The first, or the specimen's.
  uint64_t seed;
  double started_at = monotonic_seconds();
};

class Scheduler {
 public:
  Scheduler(const Lineup& lineup, const Budget& budget, Store& store)
      : budget_(budget),
        store_(store),
        campaign_(store.campaign()),
        deadline_(budget.seconds > 0 ? started_at_ + budget.seconds : INFINITY) {
    begin_run(campaign_);
    for (const Share& share : lineup.shares) {
      const Setup& setup = share.checker->setup();
      sources_.push_back({*share.checker, share.weight,
                          find_or_add_part(campaign_, setup, budget.shard),
                          seeds_left(campaign_, setup, budget)});
      total_weight_ += share.weight;
    }
  }

  void run(Callback<void(const Progress&)> report) {
    save();
    try {
      start_jobs();
      while (workers_.running() > 0) {
        finish(workers_.wait());
        start_jobs();
        if (monotonic_seconds() >= next_save_at_) {
          save();
        }
        progress_.seconds = monotonic_seconds() - started_at_;
        progress_.reducing = std::ranges::count_if(
            jobs_, [](const auto& entry) { return entry.second.kind == Job::Kind::Examine; });
        report(progress_);
      }
    } catch (const Interrupted&) {
      save();
      throw;
    }
    save();
  }

 private:
  void save() {
    const double start = monotonic_seconds();
    if (std::ranges::any_of(campaign_.parts, &Part::are_specimens_changed)) {
      save_findings(store_);
      count_findings();
    } else {
      store_.commit();
    }
    next_save_at_ = start + commit_spacing * (monotonic_seconds() - start);
  }

  void count_findings() {
    const std::vector<Finding> findings = find_findings(campaign_);
    repeats_ = findings.size() > finding_count_ ? 0 : repeats_;
    finding_count_ = findings.size();
    progress_.new_findings = std::ranges::count(findings, State::New, &Finding::state);
  }

  void start_jobs() {
    while (workers_.running() < budget_.jobs && (start_examination() || start_check())) {
    }
  }

  void start(const Job& job, Callback<std::string()> work) {
    workers_.start(++last_tag_, work);
    jobs_.emplace(last_tag_, job);
  }

  bool is_running(Callback<bool(const Job&)> is_meant) const {
    return std::ranges::any_of(jobs_, [&](const auto& entry) { return is_meant(entry.second); });
  }

  /// So far, in the jobs that have not finished.
  double seconds_of(Callback<bool(const Job&)> is_meant) const {
    const double now = monotonic_seconds();
    double seconds = 0;
    for (const auto& [tag, job] : jobs_) {
      seconds += is_meant(job) ? now - job.started_at : 0;
    }
    return seconds;
  }

  /// Gives a turn to the source that has had least of its share.
  bool start_check() {
    Source* chosen = nullptr;
    double least = INFINITY;
    for (Source& source : sources_) {
      const auto is_its_turn = [&](const Job& job) {
        return job.kind == Job::Kind::Check && job.source == &source;
      };
      const double had = (source.seconds + seconds_of(is_its_turn)) / source.weight;
      if (had < least && !source.left.empty() &&
          (source.checker.is_parallel() || !is_running(is_its_turn))) {
        chosen = &source;
        least = had;
      }
    }
    if (chosen == nullptr || monotonic_seconds() >= deadline_) {
      return false;
    }
    const SeedRange positions = chosen->left.take(chosen->checker.batch_size());
    std::vector<uint64_t> seeds;
    for (uint64_t position = positions.first; position <= positions.last; ++position) {
      seeds.push_back(budget_.shard.seed_at(position));
    }
    const double due = budget_.seconds * budget_.jobs * chosen->weight / total_weight_;
    const Turn turn{seeds, deadline_, std::min(due / 2, longest_turn_seconds),
                    !std::exchange(chosen->has_begun, true)};
    start({Job::Kind::Check, chosen, chosen->part, seeds[0]}, [&] {
      std::string reply = Wire::pack(chosen->checker.check(turn));
      require_scratch_space();
      return reply;
    });
    return true;
  }

  /// Whether no lower seed is still to come, which might take the specimen's place in the quota.
  bool is_settled(const Source& source, uint64_t seed) const {
    const auto is_lower = [&](const Job& job) {
      return job.kind == Job::Kind::Check && job.source == &source && job.seed < seed;
    };
    return budget_.seconds > 0 ||
           (!is_running(is_lower) &&
            (source.left.empty() || budget_.shard.seed_at(source.left.next_position()) > seed));
  }

  /// For a specimen whose symptom has been looked into this often.
  bool has_time_for(uint64_t rank) const {
    if (budget_.seconds == 0) {
      return true;
    }
    if (monotonic_seconds() >= deadline_) {
      return rank == 0;
    }
    if (std::ranges::all_of(sources_, [](const Source& source) { return source.left.empty(); })) {
      return rank < budget_.quota;
    }
    const double later_share =
        std::max(least_specimen_share, later_specimen_share / (1 + repeats_ / patience));
    const double spent = examination_seconds_ +
                         seconds_of([](const Job& job) { return job.kind == Job::Kind::Examine; });
    return spent <= (rank == 0 ? first_specimen_share : later_share) * budget_.jobs *
                        (monotonic_seconds() - started_at_);
  }

  /// The source that should look at the specimen now; null if none should.
  const Source* examiner_of(size_t part, const Specimen& specimen) const {
    const bool is_pending = specimen.state == State::Pending;
    const auto is_at_it = [&](const Job& job) {
      return job.kind == Job::Kind::Examine && job.part == part && job.seed == specimen.seed;
    };
    const bool is_due = specimen.is_confirmed() && specimen.tried_in < campaign_.run;
    if ((!is_pending && !is_due) || is_running(is_at_it)) {
      return nullptr;
    }
    const Setup& setup = campaign_.parts[part].setup;
    const Source* able = nullptr;
    for (const Source& source : sources_) {
      const Checker& checker = source.checker;
      if (checker.setup().is_like(setup)) {
        return !is_pending || is_settled(source, specimen.seed) ? &source : nullptr;
      }
      if (able == nullptr && is_due && checker.setup().generator == setup.generator &&
          checker.can_retry(specimen.evidence)) {
        able = &source;
      }
    }
    return able;
  }

  /// Old specimens go first, and then the symptom that has been looked into least.
  bool start_examination() {
    std::optional<Job> job;
    const Specimen* chosen = nullptr;
    int64_t least_rank = INT64_MAX;
    for (size_t part = 0; part < campaign_.parts.size(); ++part) {
      for (const Specimen& specimen : campaign_.parts[part].specimens) {
        const Source* source = examiner_of(part, specimen);
        const int64_t rank = specimen.is_confirmed()
                                 ? -1
                                 : static_cast<int64_t>(examined_.count_of(specimen.symptom));
        if (source != nullptr && rank < least_rank) {
          job = {Job::Kind::Examine, source, part, specimen.seed};
          chosen = &specimen;
          least_rank = rank;
        }
      }
    }
    if (!job || (least_rank >= 0 && !has_time_for(least_rank))) {
      return false;
    }
    if (least_rank >= 0) {
      examined_.add(chosen->symptom);
    }
    const double seconds = reduction_seconds(*chosen);
    start(*job, [&] { return Wire::pack(examine(job->source->checker, *chosen, seconds)); });
    return true;
  }

  double reduction_seconds(const Specimen& specimen) const {
    // An old specimen that an earlier run had no time for is worth more only as the best evidence.
    const auto is_shown = [&](const Finding& finding) { return &finding.specimen() == &specimen; };
    if (!budget_.reduces ||
        (specimen.is_confirmed() && (specimen.evidence.reduced == Reduced::Fully ||
                                     std::ranges::none_of(find_findings(campaign_), is_shown)))) {
      return 0;
    }
    const double overtime = std::max(least_overtime_seconds, overtime_share * budget_.seconds);
    return std::min(longest_reduction_seconds, deadline_ + overtime - monotonic_seconds());
  }

  void finish(const Workers::Finished& finished) {
    const Job job = jobs_.extract(finished.tag).mapped();
    Part& part = campaign_.parts[job.part];
    if (!finished.reply) {
      save();
      kit::fail(fmt::format("{} at seed {}: {}", part.setup.generator, job.seed, finished.error));
    }
    const double now = monotonic_seconds();
    part.seconds += now - std::exchange(counted_until_, now);
    part.is_changed = true;
    if (job.kind == Job::Kind::Check) {
      sources_[job.source - sources_.data()].seconds += now - job.started_at;
      record(Wire::unpack<Batch>(*finished.reply), job, part);
      return;
    }
    examination_seconds_ += now - job.started_at;
    const auto specimen = std::ranges::find(part.specimens, job.seed, &Specimen::seed);
    if (specimen != part.specimens.end()) {
      repeats_ += specimen->state == State::Pending ? 1 : 0;
      apply(Wire::unpack<Examination>(*finished.reply), *specimen, campaign_.run);
      part.are_specimens_changed = true;
      next_save_at_ = 0;
    }
  }

  void record(Batch batch, const Job& job, Part& part) {
    const uint64_t first = job.seed / budget_.shard.count;
    part.checked.add({first, first + batch.seed_count - 1});
    part.tally.add(batch.tally);
    progress_.tally.add(batch.tally);
    const double now = seconds_since_1970();
    const double began = now - (monotonic_seconds() - job.started_at);
    if (part.history.points.empty() || part.history.points.back().time < began) {
      part.history.add({began, 0});
    }
    part.history.add({now, batch.tally.cases() + batch.tally.inputs.total()});
    for (Specimen& failure : batch.failures) {
      keep_if_wanted(std::move(failure), part);
    }
  }

  /// Without a time limit, the specimens are the lowest seeds of each symptom. They are then the
  /// same for any number of workers, shards and interruptions.
  void keep_if_wanted(Specimen failure, Part& part) const {
    const bool has_quota = budget_.seconds == 0 || !budget_.reduces;
    failure.found_in = campaign_.run;
    failure.quota = failure.evidence.is_telling ? 1 : has_quota ? budget_.quota : 0;
    const auto is_rival = [&](const Specimen& other) {
      return other.symptom == failure.symptom &&
             (failure.quota == 0 ? other.state == State::Pending
                                 : other.found_in == failure.found_in);
    };
    std::vector<Specimen>& specimens = part.specimens;
    const size_t rivals = std::ranges::count_if(specimens, is_rival);
    if (rivals >= (failure.quota == 0 ? most_waiting : failure.quota)) {
      const auto highest = std::find_if(specimens.rbegin(), specimens.rend(), is_rival);
      if (budget_.seconds > 0 || highest->seed < failure.seed || highest->state != State::Pending) {
        return;
      }
      specimens.erase(std::next(highest).base());
    }
    const auto place = std::ranges::lower_bound(specimens, failure.seed, {}, &Specimen::seed);
    specimens.insert(place, std::move(failure));
    part.are_specimens_changed = true;
  }

  const Budget& budget_;
  Store& store_;
  Campaign& campaign_;
  const double started_at_ = monotonic_seconds();
  const double deadline_;
  std::vector<Source> sources_;
  double total_weight_ = 0;

  Workers workers_;
  std::map<size_t, Job> jobs_;
  size_t last_tag_ = 0;

  /// The pending specimens that this command has taken, by symptom.
  Counts examined_;
  double examination_seconds_ = 0;
  /// How many were taken since one last showed a new cause.
  uint64_t repeats_ = 0;
  size_t finding_count_ = 0;

  /// The time up to here is in some part's `seconds`.
  double counted_until_ = started_at_;
  double next_save_at_ = 0;
  Progress progress_;
};

}  // namespace

void run_campaign(const Lineup& lineup, const Budget& budget, Store& store,
                  Callback<void(const Progress&)> report) {
  require_scratch_space();
  Scheduler(lineup, budget, store).run(report);
  save_findings(store);
}

void finish_run(Store& store) {
  store.campaign().is_run_finished = true;
  store.commit();
}

}  // namespace lab::fuzz
