#include "lab/bench/results.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace lab::bench {

namespace {

const Series* find_series(const Run& run, const Subject& subject) {
  const auto found = std::ranges::find(run.series, subject, &Series::subject);
  return found == run.series.end() ? nullptr : &*found;
}

Estimate estimate_logarithm(const Series& series, Quantity quantity) {
  std::vector<double> logarithms =
      quantity == Quantity::Time ? series.seconds : series.memory_bytes;
  for (double& value : logarithms) {
    value = std::log(value);
  }
  return estimate_mean(logarithms);
}

void add_figures(const Run& run, const Ratio& ratio, std::vector<Figure>& figures) {
  Estimate total;
  unsigned count = 0;
  for (const Series& series : run.series) {
    const Subject& subject = series.subject;
    if (subject.suite != ratio.suite || subject.contestant != ratio.contestant) {
      continue;
    }
    if (const Series* baseline =
            find_series(run, {subject.suite, subject.task, std::string(ratio.baseline)})) {
      const Estimate estimate = estimate_logarithm(series, ratio.quantity) -
                                estimate_logarithm(*baseline, ratio.quantity);
      figures.push_back({&ratio, subject.task, estimate});
      total = total + estimate;
      ++count;
    }
  }
  if (count > 1) {
    figures.push_back({&ratio, std::string(mean_task), total * (1.0 / count)});
  }
}

template <typename Element>
void add_once(std::vector<Element>& elements, const Element& element) {
  if (std::ranges::find(elements, element) == elements.end()) {
    elements.push_back(element);
  }
}

std::string render_table(const Table& table, const std::vector<Figure>& figures) {
  size_t width = table.suite.size();
  for (const std::string& task : table.tasks) {
    width = std::max(width, task.size());
  }
  std::string text = fmt::format("{:{}}", table.suite, width);
  for (const Ratio* ratio : table.columns) {
    text += "  " + ratio->label();
  }
  for (const std::string& task : table.tasks) {
    text += fmt::format("\n{:{}}", task, width);
    for (const Ratio* ratio : table.columns) {
      const Figure* figure = find_figure(figures, *ratio, task);
      text += fmt::format("  {:>{}}", figure == nullptr ? "-" : format_ratio(figure->value()),
                          ratio->label().size());
    }
  }
  return text + "\n";
}

}  // namespace

double Figure::value() const {
  return std::exp(estimate.mean);
}

std::string Figure::name() const {
  return fmt::format("{}/{} {}", ratio->suite, task, ratio->label());
}

std::vector<Figure> compute_figures(const Run& run) {
  std::vector<Figure> figures;
  for (const Ratio& ratio : all_ratios()) {
    add_figures(run, ratio, figures);
  }
  return figures;
}

const Figure* find_figure(const std::vector<Figure>& figures, const Ratio& ratio,
                          std::string_view task) {
  const auto found = std::ranges::find_if(
      figures, [&](const Figure& figure) { return figure.ratio == &ratio && figure.task == task; });
  return found == figures.end() ? nullptr : &*found;
}

std::vector<Table> make_tables(const std::vector<Figure>& figures) {
  std::vector<Table> tables;
  for (const Figure& figure : figures) {
    if (tables.empty() || tables.back().suite != figure.ratio->suite) {
      tables.push_back({figure.ratio->suite});
    }
    add_once(tables.back().columns, figure.ratio);
    add_once(tables.back().tasks, figure.task);
  }
  for (Table& table : tables) {
    std::ranges::stable_partition(table.tasks, [](const auto& task) { return task != mean_task; });
  }
  return tables;
}

std::string format_ratio(double value) {
  constexpr int digits = 3;
  const int whole_digits = static_cast<int>(std::floor(std::log10(value))) + 1;
  return fmt::format("{:.{}f}", value, std::max(0, digits - whole_digits));
}

std::string render_summary(const Run& run) {
  const std::vector<Figure> figures = compute_figures(run);
  std::string text;
  for (const Table& table : make_tables(figures)) {
    text += "\n" + render_table(table, figures);
  }
  return text;
}

}  // namespace lab::bench
