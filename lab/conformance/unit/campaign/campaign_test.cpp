#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <set>

#include "lab/fuzz/campaign/findings.h"
#include "lab/fuzz/campaign/traits.h"

namespace lab::fuzz {
namespace {

using Seeds = std::set<uint64_t>;

class RandomShards : public testing::Test {
 protected:
  uint64_t below(uint64_t limit) { return random_() % limit; }

  Shard any_shard() {
    const uint64_t count = 1 + below(4);
    return {1 + below(count), count};
  }

  /// Also adds its seeds to `seeds`.
  CheckedSeeds any_checked(Seeds& seeds) {
    CheckedSeeds checked{any_shard()};
    for (uint64_t left = below(4); left > 0; --left) {
      const uint64_t first = below(20);
      const uint64_t last = first + below(10);
      checked.add({first, last});
      for (uint64_t position = first; position <= last; ++position) {
        seeds.insert(position * checked.shard.count + checked.shard.number % checked.shard.count);
      }
    }
    return checked;
  }

 private:
  std::minstd_rand random_;
};

TEST_F(RandomShards, EachSeedThatNoShardHasCheckedIsHandedOutOnce) {
  for (int round = 0; round < 2000; ++round) {
    Seeds done;
    std::vector<CheckedSeeds> checked(below(8));
    std::ranges::generate(checked, [&] { return any_checked(done); });
    const Shard shard = any_shard();
    const SeedRange wanted{below(10), 10 + below(80)};
    std::vector<uint64_t> expected;
    for (uint64_t seed = wanted.first; seed <= wanted.last; ++seed) {
      if (seed % shard.count == shard.number % shard.count && !done.contains(seed)) {
        expected.push_back(seed);
      }
    }
    std::vector<uint64_t> taken;
    for (UncheckedSeeds left(wanted, shard, checked); !left.empty();) {
      const SeedRange positions = left.take(1 + below(6));
      for (uint64_t position = positions.first; position <= positions.last; ++position) {
        taken.push_back(shard.seed_at(position));
      }
    }
    ASSERT_EQ(taken, expected);
  }
}

TEST_F(RandomShards, OverlapAndInclusionAreThoseOfTheSeeds) {
  for (int round = 0; round < 2000; ++round) {
    Seeds left_seeds;
    Seeds right_seeds;
    const CheckedSeeds left = any_checked(left_seeds);
    const CheckedSeeds right = any_checked(right_seeds);
    const auto is_in_left = [&](uint64_t seed) { return left_seeds.contains(seed); };
    ASSERT_EQ(left.overlaps(right), std::ranges::any_of(right_seeds, is_in_left));
    ASSERT_EQ(left.includes(right),
              left.shard == right.shard && std::ranges::all_of(right_seeds, is_in_left));
  }
}

TEST(UncheckedSeeds, StepsOverWhatAllShardsHaveCheckedAtOnce) {
  constexpr uint64_t many = uint64_t{1} << 40;
  const UncheckedSeeds left({0, 4 * many}, {}, {{{1, 2}, {{0, many}}}, {{2, 2}, {{0, many}}}});
  EXPECT_EQ(left.next_position(), 2 * many + 2);
}

TEST(History, StaysSmallAndLosesNoCase) {
  History history;
  for (int second = 0; second < 10'000; ++second) {
    history.add({static_cast<double>(second), 3});
  }
  uint64_t total = 0;
  double before = 0;
  for (const History::Point& point : history.points) {
    total += point.count;
    EXPECT_LT(point.time - std::exchange(before, point.time), 500);
  }
  EXPECT_LE(history.points.size(), 64U);
  EXPECT_EQ(total, 30'000U);
}

Specimen wrong_code(uint64_t seed, State state, const std::string& program) {
  return {.seed = seed,
          .evidence = {.signature = "wrong code in mine",
                       .traits = traits_of(program, Language::C),
                       .program = program,
                       .reduced = Reduced::Fully},
          .state = state};
}

TEST(Findings, WrongCodeIsGroupedByWhatTheReducedProgramsUse) {
  const std::vector<Specimen> specimens{
      wrong_code(1, State::Known, "int main(void) { long n = -9; return (n >> 1) < 0; }"),
      wrong_code(2, State::New, "struct S { int a : 3; } s = {1}; int main(void) { return s.a; }"),
      wrong_code(3, State::New, "int main(void) { return -9 >> 1; }"),
      wrong_code(4, State::Fixed, "int f(int *p) { return *p * 3; }"),
      wrong_code(5, State::Unconfirmed, "int main(void) { return 7 % 2; }")};
  const Campaign campaign{.parts = {{.specimens = specimens}}};
  const std::vector<Finding> findings = find_findings(campaign);
  ASSERT_EQ(findings.size(), 3U);
  EXPECT_EQ(findings[0].state, State::New);
  EXPECT_EQ(findings[0].evidence().traits, (Words{"bit-field", "initialiser"}));
  // A smaller program for a known fault is shown, and does not make it new.
  EXPECT_EQ(findings[1].state, State::Known);
  EXPECT_EQ(findings[1].specimen().seed, 3U);
  EXPECT_EQ(findings[1].members.size(), 2U);
  EXPECT_EQ(findings[2].state, State::Fixed);
  EXPECT_EQ(findings[2].evidence().traits, Words{"multiplication"});
}

}  // namespace
}  // namespace lab::fuzz
