#include <gtest/gtest.h>

#include "lab/bench/comparison.h"
#include "lab/bench/fusion.h"

namespace lab::bench {
namespace {

void add(Run& run, const char* task, const char* contestant, const std::vector<double>& seconds) {
  run.series.push_back({{"code", task, contestant}, seconds, seconds});
}

Run run_of(const std::vector<double>& interpreted, const std::vector<double>& native) {
  Run run;
  add(run, "sort", "interp", interpreted);
  add(run, "sort", "gcc-O2", native);
  return run;
}

Verdict verdict_of(const Run& before, const Run& after) {
  return compare_runs(before, after, 0.02).at(0).verdict;
}

TEST(Statistics, TailsMatchThePrintedTables) {
  EXPECT_NEAR(two_sided_tail(12.706, 1), 0.05, 1e-4);
  EXPECT_NEAR(two_sided_tail(2.228, 10), 0.05, 1e-4);
  EXPECT_NEAR(two_sided_tail(-4.604, 4), 0.01, 1e-4);
  EXPECT_NEAR(two_sided_tail(3.390, 100), 0.001, 1e-5);
}

TEST(Figures, TheMeanIsGeometric) {
  bench::Run run = run_of({2, 2}, {1, 1});
  add(run, "tree", "interp", {16, 16});
  add(run, "tree", "gcc-O2", {2, 2});
  add(run, "alone", "interp", {5, 5});
  const std::vector<Figure> figures = compute_figures(run);
  ASSERT_EQ(figures.size(), 3U);
  EXPECT_EQ(figures[2].name(), "code/geometric mean interp/gcc-O2");
  EXPECT_NEAR(figures[2].value(), 4, 1e-9);
}

TEST(Comparison, TellsAChangeFromNoise) {
  const std::vector<double> native{1, 1.01, 0.99, 1};
  const bench::Run base = run_of({8, 8.1, 7.9, 8}, native);
  const bench::Run slower = run_of({9, 9.1, 8.9, 9}, native);
  EXPECT_EQ(verdict_of(base, slower), Verdict::Regression);
  EXPECT_EQ(verdict_of(slower, base), Verdict::Improvement);
  EXPECT_EQ(verdict_of(base, run_of({7, 11, 8, 10}, native)), Verdict::Noise);
  EXPECT_EQ(verdict_of(base, run_of({90}, {1})), Verdict::Untested);
}

TEST(Comparison, ASlowerMachineIsNoRegression) {
  EXPECT_EQ(verdict_of(run_of({8, 8.1, 7.9}, {1, 1, 1}), run_of({16, 16.2, 15.8}, {2, 2, 2})),
            Verdict::Noise);
}

TEST(Fusion, PassesOverWhatOnlyOneProgramRuns) {
  const std::vector<Profile> profiles{
      {{{"a", "b", "c"}, {1, 1, 1}}, {{"x", "y"}, {1000, 1000}}},
      {{{"a", "b", "d"}, {5, 5, 5}}},
  };
  const FusionChoice choice = choose_sequences(profiles, {.count = 10, .fewest_programs = 2});
  EXPECT_EQ(choice.sequences, (std::vector<Words>{{"a", "b"}}));
}

}  // namespace
}  // namespace lab::bench
