#include "lab/bench/comparison.h"

#include <algorithm>
#include <cmath>

namespace lab::bench {

namespace {

constexpr double significance = 0.01;

/// Means over different sets of tasks could not be compared.
Run restricted_to(Run run, const Run& other) {
  std::erase_if(run.series, [&](const Series& series) {
    return std::ranges::find(other.series, series.subject, &Series::subject) == other.series.end();
  });
  return run;
}

}  // namespace

std::vector<Change> compare_runs(const Run& before, const Run& after, double threshold) {
  const std::vector<Figure> old_figures = compute_figures(restricted_to(before, after));
  const std::vector<Figure> new_figures = compute_figures(restricted_to(after, before));
  // Bonferroni's correction: among a hundred figures, one would otherwise pass by chance.
  const double largest_p_value = significance / new_figures.size();
  std::vector<Change> changes;
  for (const Figure& figure : new_figures) {
    Change change{*find_figure(old_figures, *figure.ratio, figure.task), figure};
    const Estimate difference = change.after.estimate - change.before.estimate;
    change.p_value = difference.p_value();
    if (std::isnan(difference.variance)) {
      change.verdict = Verdict::Untested;
    } else if (change.p_value < largest_p_value &&
               std::abs(difference.mean) > std::log1p(threshold)) {
      change.verdict = difference.mean > 0 ? Verdict::Regression : Verdict::Improvement;
    }
    changes.push_back(change);
  }
  std::erase_if(changes, [](const Change& change) { return !change.after.ratio->is_tracked; });
  return changes;
}

}  // namespace lab::bench
