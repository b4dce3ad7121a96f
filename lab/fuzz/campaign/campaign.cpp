#include "lab/fuzz/campaign/campaign.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "kit/support/diagnostic.h"
#include "lab/differential/process/wire.h"
#include "lab/differential/process/workers.h"

namespace lab::fuzz {
namespace {

/// The positions of `wanted` that are in none of `checked`, which is in order.
std::deque<SeedRange> subtract(SeedRange wanted, const std::vector<SeedRange>& checked) {
  std::deque<SeedRange> left;
  for (const SeedRange done : checked) {
    if (done.first > wanted.first && wanted.first <= wanted.last) {
      left.push_back({wanted.first, std::min(wanted.last, done.first - 1)});
    }
    wanted.first = std::max(wanted.first, done.last + 1);
  }
  if (wanted.first <= wanted.last) {
    left.push_back(wanted);
  }
  return left;
}

/// Takes up to `count` consecutive positions from the front.
SeedRange take(std::deque<SeedRange>& left, uint64_t count) {
  const SeedRange taken{left.front().first,
                        std::min(left.front().last, left.front().first + count - 1)};
  left.front().first = taken.last + 1;
  if (taken.last == left.front().last) {
    left.pop_front();
  }
  return taken;
}

std::vector<uint64_t> seeds_at(SeedRange positions, Shard shard) {
  std::vector<uint64_t> seeds;
  for (uint64_t position = positions.first; position <= positions.last; ++position) {
    seeds.push_back(shard.seed_at(position));
  }
  return seeds;
}

}  // namespace

void run_campaign(const Checker& checker, const Budget& budget, Store& store,
                  Callback<void(const Tally&)> report) {
  if (budget.seeds.last > largest_campaign_seed) {
    kit::fail(fmt::format("a campaign's seeds go up to {}", largest_campaign_seed));
  }
  const SetupId setup = store.find_or_add(
      {std::string(checker.generator().name), quote_words(checker.option_words()), budget.shard});
  const std::optional<SeedRange> wanted = budget.shard.positions_in(budget.seeds);
  std::deque<SeedRange> left =
      wanted ? subtract(*wanted, store.checked(setup)) : std::deque<SeedRange>();

  double recorded_until = monotonic_seconds();
  const double deadline = budget.seconds > 0 ? recorded_until + budget.seconds : INFINITY;
  Workers workers;
  const auto start_workers = [&] {
    while (!left.empty() && workers.running() < budget.jobs && monotonic_seconds() < deadline) {
      const SeedRange positions = take(left, checker.generator().batch_size);
      workers.start(positions.first, [&] {
        return Wire::pack(checker.check(seeds_at(positions, budget.shard), deadline));
      });
    }
  };
  start_workers();
  while (workers.running() > 0) {
    const Workers::Finished finished = workers.wait();
    if (!finished.reply) {
      kit::fail(fmt::format("cannot check the seeds from {} on: {}",
                            budget.shard.seed_at(finished.tag), finished.error));
    }
    // Before the store is written, so that no core waits for the disk.
    start_workers();
    auto tally = Wire::unpack<Tally>(*finished.reply);
    tally.seconds = monotonic_seconds() - recorded_until;
    recorded_until += tally.seconds;
    store.record(setup, {finished.tag, finished.tag + tally.cases() - 1}, tally);
    report(tally);
  }
}

}  // namespace lab::fuzz
