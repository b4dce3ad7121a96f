#include "lab/bench/html_report.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "lab/differential/report/markup.h"

namespace lab::bench {

namespace {

constexpr std::string_view page_start = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>kit benchmarks</title>
<style>
:root { color-scheme: light dark; }
body { font: 15px/1.4 system-ui, sans-serif; max-width: 70em; margin: 2em auto; padding: 0 1em; }
table { border-collapse: collapse; margin: 1em 0; display: block; overflow-x: auto; }
th, td { padding: .2em .8em; border-bottom: 1px solid #8884; text-align: left; }
.figures td, .figures th + th { text-align: right; font-variant-numeric: tabular-nums; }
small { opacity: .7; }
.plots { display: flex; flex-wrap: wrap; gap: 1em; }
figure { margin: 0; }
svg text { font-size: 11px; fill: currentColor; }
.grid { stroke: #8884; }
.data { stroke: #2b7bd6; stroke-width: 1.5; fill: none; }
circle { fill: #2b7bd6; }
</style>
<h1>kit benchmarks</h1>
<p>Each figure is a ratio of CPU time or peak memory, measured side by side; lower is better.
Bars and &plusmn; span two standard errors.</p>
)";

/// The plot's size and the area inside its axes, in pixels.
constexpr double plot_width = 330;
constexpr double plot_height = 180;
constexpr double area_left = 50;
constexpr double area_right = plot_width - 10;
constexpr double area_top = 10;
constexpr double area_bottom = plot_height - 25;
constexpr int grid_steps = 4;
constexpr size_t most_run_labels = 8;

/// The factor by which the truth may well differ; 1 if that is not known.
double uncertainty(const Figure& figure) {
  const double error = figure.estimate.standard_error();
  return std::isnan(error) ? 1 : std::exp(2 * error);
}

struct Point {
  const Run* run;
  double value;
  double uncertainty;
};

class Plot {
 public:
  explicit Plot(std::vector<Point> points) : points_(std::move(points)) {
    for (const Point& point : points_) {
      top_ = std::max(top_, point.value * point.uncertainty);
    }
    const double unit = std::pow(10, std::floor(std::log10(top_ / grid_steps)));
    top_ = std::ceil(top_ / grid_steps / unit) * unit * grid_steps;
  }

  std::string render(const std::string& title) const {
    return fmt::format(
        "<figure><figcaption>{0}</figcaption><svg width=\"{1}\" height=\"{2}\" role=\"img\" "
        "aria-label=\"History of {0}\">\n{3}{4}</svg></figure>\n",
        markup_text(title), plot_width, plot_height, render_axes(), render_data());
  }

 private:
  double x(size_t index) const {
    return area_left + (index + 0.5) * (area_right - area_left) / points_.size();
  }
  double y(double value) const { return area_bottom - value / top_ * (area_bottom - area_top); }

  std::string render_axes() const {
    std::string text;
    for (int step = 0; step <= grid_steps; ++step) {
      const double value = top_ * step / grid_steps;
      text += fmt::format(
          "<path class=\"grid\" d=\"M{0} {1:.1f}H{2}\"/><text x=\"{0}\" y=\"{1:.1f}\" dx=\"-6\" "
          "dy=\"4\" text-anchor=\"end\">{3:g}</text>\n",
          area_left, y(value), area_right, value);
    }
    for (size_t index = 0; index < points_.size(); index += 1 + points_.size() / most_run_labels) {
      text +=
          fmt::format("<text x=\"{:.1f}\" y=\"{}\" dy=\"16\" text-anchor=\"middle\">#{}</text>\n",
                      x(index), area_bottom, points_[index].run->number);
    }
    return text;
  }

  std::string render_data() const {
    std::string line;
    std::string marks;
    for (size_t index = 0; index < points_.size(); ++index) {
      const Point& point = points_[index];
      line += fmt::format("{:.1f},{:.1f} ", x(index), y(point.value));
      marks += fmt::format(
          "<path class=\"data\" d=\"M{0:.1f} {1:.1f}h-3h6h-3V{2:.1f}h-3h6\"/><circle "
          "cx=\"{0:.1f}\" cy=\"{3:.1f}\" r=\"3\"><title>{4} at {5}</title></circle>\n",
          x(index), y(point.value / point.uncertainty), y(point.value * point.uncertainty),
          y(point.value), format_ratio(point.value), markup_text(point.run->commit));
    }
    return "<polyline class=\"data\" points=\"" + line + "\"/>\n" + marks;
  }

  std::vector<Point> points_;
  double top_ = 0;
};

struct RunFigures {
  const Run* run;
  std::vector<Figure> figures;

  std::vector<std::string> tasks_of(const Ratio& ratio) const {
    std::vector<std::string> tasks;
    for (const Figure& figure : figures) {
      if (figure.ratio == &ratio) {
        tasks.push_back(figure.task);
      }
    }
    return tasks;
  }
};

/// Of a ratio's mean, over the runs that measured as many tasks as any did.
std::string render_plot(const Ratio& ratio, std::span<const RunFigures> history) {
  std::vector<std::string> tasks;
  for (const RunFigures& each : history) {
    if (std::vector<std::string> measured = each.tasks_of(ratio); measured.size() >= tasks.size()) {
      tasks = std::move(measured);
    }
  }
  if (tasks.empty()) {
    return {};
  }
  std::vector<Point> points;
  for (const RunFigures& each : history) {
    if (each.tasks_of(ratio) == tasks) {
      const Figure& figure = *find_figure(each.figures, ratio, tasks.back());
      points.push_back({each.run, figure.value(), uncertainty(figure)});
    }
  }
  return Plot(std::move(points)).render(fmt::format("{}: {}", ratio.suite, ratio.label()));
}

std::string render_cell(const Figure* figure) {
  if (figure == nullptr) {
    return "<td>";
  }
  const bool has_error = !std::isnan(figure->estimate.variance);
  return "<td>" + format_ratio(figure->value()) +
         (has_error
              ? fmt::format(" <small>&plusmn;{:.0f}%</small>", 100 * uncertainty(*figure) - 100)
              : "");
}

std::string render_html_table(const Table& table, const std::vector<Figure>& figures) {
  std::string text = "<table class=\"figures\"><tr><th>" + markup_text(table.suite);
  for (const Ratio* ratio : table.columns) {
    text += "<th>" + markup_text(ratio->label());
  }
  for (const std::string& task : table.tasks) {
    text += "\n<tr><th>" + markup_text(task);
    for (const Ratio* ratio : table.columns) {
      text += render_cell(find_figure(figures, *ratio, task));
    }
  }
  return text + "\n</table>\n";
}

std::string render_runs(std::span<const Run> runs) {
  std::string text = "<table><tr><th>run<th>date<th>commit<th>label<th>machine\n";
  for (const Run& run : runs) {
    text += fmt::format("<tr><td>#{}<td>{}<td>{}<td>{}<td>{}\n", run.number, markup_text(run.date),
                        markup_text(run.commit), markup_text(run.label), markup_text(run.machine));
  }
  return text + "</table>\n";
}

}  // namespace

std::string render_html(std::span<const Run> runs) {
  std::vector<RunFigures> history;
  for (const Run& run : runs) {
    history.push_back({&run, compute_figures(run)});
  }
  std::string page(page_start);
  page += "<h2>History</h2>\n<div class=\"plots\">\n";
  for (const Ratio& ratio : all_ratios()) {
    page += render_plot(ratio, history);
  }
  page += fmt::format("</div>\n<h2>Run #{}</h2>\n", runs.back().number);
  for (const Table& table : make_tables(history.back().figures)) {
    page += render_html_table(table, history.back().figures);
  }
  return page + "<h2>Runs</h2>\n" + render_runs(runs) + "</html>\n";
}

}  // namespace lab::bench
