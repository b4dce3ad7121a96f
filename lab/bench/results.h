// The samples of one run, and the ratios that follow from them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "lab/bench/statistics.h"
#include "lab/bench/suites.h"

namespace lab::bench {

struct Series {
  Subject subject;
  /// One of each for every repetition. The time is CPU time, the system's included.
  std::vector<double> seconds;
  std::vector<double> memory_bytes;

  void fields(auto& wire) { wire(subject, seconds, memory_bytes); }
};

struct Run {
  /// 0 until it is stored.
  int64_t number = 0;
  std::string date;
  std::string commit;
  std::string machine;
  std::string label;
  std::vector<Series> series;
};

/// What stands in place of a task for the geometric mean over all of them.
inline constexpr std::string_view mean_task = "geometric mean";

struct Figure {
  const Ratio* ratio = nullptr;
  std::string task;
  /// Of the ratio's logarithm.
  Estimate estimate;

  double value() const;
  /// Such as "code/sort interp/gcc-O2".
  std::string name() const;
};

/// Each ratio for each task that has both its sides, then their mean if there are several.
std::vector<Figure> compute_figures(const Run& run);
/// Null if there is none.
const Figure* find_figure(const std::vector<Figure>& figures, const Ratio& ratio,
                          std::string_view task);

/// The figures of a suite, with a column for each ratio and a row for each task.
struct Table {
  std::string_view suite;
  std::vector<const Ratio*> columns;
  std::vector<std::string> tasks;
};
std::vector<Table> make_tables(const std::vector<Figure>& figures);

/// With three significant digits.
std::string format_ratio(double value);
/// The tables as text.
std::string render_summary(const Run& run);

}  // namespace lab::bench
