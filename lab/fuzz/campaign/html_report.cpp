// Whatever comes from a program, a tool or a user goes through `markup_text`.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ctime>

#include "lab/differential/lanes/registry.h"
#include "lab/differential/report/markup.h"
#include "lab/differential/text.h"
#include "lab/fuzz/campaign/op_coverage.h"
#include "lab/fuzz/campaign/summary.h"

namespace lab::fuzz {
namespace {

constexpr std::string_view page_start = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>kit-fuzz campaign</title>
<style>
:root { color-scheme: light dark; }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 76em; margin: 2em auto; padding: 0 1em; }
nav a { margin-right: 1em; }
h2 { margin-top: 1.8em; }
table { border-collapse: collapse; margin: .8em 0; display: block; overflow-x: auto; }
th, td { padding: .25em .7em; border-bottom: 1px solid #8884; text-align: left; vertical-align: top; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
pre { font-size: 13px; background: #8881; padding: .6em .8em; margin: .5em 0; max-height: 34em; overflow: auto; }
td pre { margin: 0; padding: 0; background: none; max-height: 9em; }
pre.replay { white-space: pre-wrap; overflow-wrap: anywhere; user-select: all; }
article { border: 1px solid #8886; border-radius: 6px; padding: 0 1em .6em; margin: 1em 0; }
article h3 { overflow-wrap: anywhere; }
.sides { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(24em, 100%), 1fr)); gap: 0 1.2em; }
.sides > * { min-width: 0; }
.state { color: white; border-radius: 4px; padding: .1em .5em; font-size: 13px; font-weight: 600; }
.new { background: #c62828; } .known { background: #8d6200; } .fixed { background: #2e7d32; }
.note { opacity: .75; }
.plots { display: flex; flex-wrap: wrap; gap: 1em; }
figure { margin: 0; }
svg text { font-size: 11px; fill: currentColor; }
.axis { stroke: #8886; } .data { stroke: #2b7bd6; stroke-width: 2; fill: none; }
.grid { font-size: 12px; max-height: 85vh; }
.grid td, .grid th { padding: .1em .5em; white-space: nowrap; }
.grid thead th { position: sticky; top: 0; background: Canvas; }
.grid td { text-align: right; font-variant-numeric: tabular-nums; }
.never { background: #c6282833; }
</style>
<h1>kit-fuzz campaign</h1>
)";

constexpr std::string_view contents =
    R"(<nav><a href="#findings">Findings</a> <a href="#cases">Cases over time</a>
<a href="#skips">Skips and time-outs</a> <a href="#coverage">Coverage</a></nav>
)";

/// A plot's size and the area inside its axes, in pixels.
constexpr double plot_width = 360;
constexpr double plot_height = 150;
constexpr double area_left = 62;
constexpr double area_right = plot_width - 6;
constexpr double area_top = 10;
constexpr double area_bottom = plot_height - 22;

std::string number_cell(uint64_t number) {
  return fmt::format("<td class=\"number\">{}", number);
}

/// The newline is there for HTML to drop, in place of one that the text begins with.
std::string preformatted(const char* kind, std::string_view text) {
  return fmt::format("<pre class=\"{}\">\n{}</pre>\n", kind, markup_text(text));
}

std::string state_label(State state) {
  return fmt::format("<span class=\"state {0}\">{0}</span>", spelling(state));
}

std::string render_index(const Summary& summary) {
  std::string text =
      "<table><tr><th>state<th>finding<th>failure<th>the program uses<th>size"
      "<th class=\"number\">cases with its symptom\n";
  for (const Finding& finding : summary.findings) {
    const Evidence& evidence = finding.evidence();
    text += fmt::format(
        "<tr><td>{0}<td><a href=\"#f{1}\"><code>{1}</code></a><td>{2}<td>{3}<td>{4}{5}\n",
        state_label(finding.state), finding.id, markup_text(evidence.signature),
        markup_text(join(evidence.traits, ", ")), describe_size(evidence),
        number_cell(finding.similar_cases));
  }
  return text + "</table>\n";
}

/// Lanes with the same result share a row.
std::string render_lanes(const Evidence& evidence) {
  std::vector<LaneReport> rows;
  for (const LaneReport& lane : evidence.lanes) {
    const auto row = std::ranges::find_if(rows, [&](const LaneReport& each) {
      return each.ending == lane.ending && each.output == lane.output;
    });
    if (row == rows.end()) {
      rows.push_back(lane);
    } else {
      row->lane += ", " + lane.lane;
    }
  }
  std::string text = "<table class=\"lanes\"><tr><th>lanes<th>ending<th>output\n";
  for (const LaneReport& row : rows) {
    text += fmt::format("<tr><td>{}<td>{}<td>{}", markup_text(row.lane), markup_text(row.ending),
                        preformatted("output", row.output));
  }
  return text + "</table>\n";
}

std::string render_finding_section(const Finding& finding, const std::string& folder) {
  const Evidence& evidence = finding.evidence();
  Words seeds;
  for (const Member& member : finding.members) {
    seeds.push_back(fmt::format("{} {}", member.part->setup.generator, member.specimen->seed));
  }
  std::string facts = fmt::format("{}; seeds: {}", describe_size(evidence), join(seeds, ", "));
  facts += evidence.suspects.empty() ? "" : "; suspects: " + join(evidence.suspects, ", ");
  facts += evidence.blame.empty() ? "" : "; blame: " + evidence.blame;
  return fmt::format(
      "<article id=\"f{0}\"><h3>{1} <code>{0}</code> {2}: {3}</h3>\n<p class=\"note\">{4}</p>\n"
      "<div class=\"sides\"><div>{5}</div>\n<div>{6}<details><summary>The whole report</summary>\n"
      "{7}</details></div></div>\n{8}</article>\n",
      finding.id, state_label(finding.state), markup_text(evidence.verdict),
      markup_text(evidence.message), markup_text(facts), preformatted("program", evidence.program),
      render_lanes(evidence), preformatted("report", evidence.report),
      preformatted("replay", finding.replay_command(folder)));
}

std::string render_findings(const Summary& summary) {
  std::string text = summary.findings.empty() ? "<p>There are none.</p>\n" : render_index(summary);
  for (const Finding& finding : summary.findings) {
    text += render_finding_section(finding, summary.folder);
  }
  for (const Member& member : summary.unconfirmed) {
    text += fmt::format("<p class=\"note\">Unconfirmed: {} seed {} failed only once: {}</p>\n",
                        markup_text(member.part->setup.generator), member.specimen->seed,
                        markup_text(member.specimen->evidence.message));
  }
  if (summary.pending != 0) {
    text += fmt::format("<p class=\"note\">{} kept for a later run to look into.</p>\n",
                        count_of(summary.pending, "failing case"));
  }
  return text;
}

std::string format_time(double seconds) {
  const auto whole = static_cast<time_t>(seconds);
  tm parts{};
  char text[sizeof "YYYY-MM-DD hh:mm:ss"] = "";
  if (gmtime_r(&whole, &parts) != nullptr) {
    strftime(text, sizeof text, "%F %T", &parts);
  }
  return text;
}

std::string render_plot(const std::string& name, const Summary::Totals& totals) {
  const uint64_t total = totals.tally.cases() + totals.tally.inputs.total();
  if (totals.history.empty() || total == 0) {
    return {};
  }
  const double first = totals.history.front().time;
  const double last = totals.history.back().time;
  std::string line;
  uint64_t sum = 0;
  double drawn_to = 0;
  for (const History::Point& point : totals.history) {
    sum += point.count;
    const double x =
        area_left + (area_right - area_left) * (point.time - first) / std::max(last - first, 1e-6);
    // A thousand shards have many more points than the plot has pixels.
    if (x >= drawn_to + 1 || &point == &totals.history.back()) {
      drawn_to = x;
      line +=
          fmt::format("{:.1f},{:.1f} ", x, area_bottom - (area_bottom - area_top) * sum / total);
    }
  }
  return fmt::format(
      "<figure><figcaption>{0}</figcaption><svg width=\"{1}\" height=\"{2}\" role=\"img\" "
      "aria-label=\"{0} over time\"><path class=\"axis\" fill=\"none\" d=\"M{3} {5}V{6}H{4}\"/>\n"
      "<text x=\"{3}\" y=\"{5}\" dx=\"-5\" dy=\"4\" text-anchor=\"end\">{7}</text>"
      "<text x=\"{3}\" y=\"{6}\" dx=\"-5\" text-anchor=\"end\">0</text>\n"
      "<text x=\"{3}\" y=\"{6}\" dy=\"15\">{8}</text>"
      "<text x=\"{4}\" y=\"{6}\" dy=\"15\" text-anchor=\"end\">{9}</text>\n"
      "<polyline class=\"data\" points=\"{10}\"/></svg></figure>\n",
      markup_text(name), plot_width, plot_height, area_left, area_right, area_top, area_bottom,
      total, format_time(first), format_time(last), line);
}

std::string render_cases(const Summary& summary) {
  std::string table =
      "<table><tr><th>generator<th class=\"number\">cases<th class=\"number\">seconds"
      "<th>verdicts\n";
  std::string plots;
  for (const auto& [name, totals] : summary.by_generator) {
    const Tally& tally = totals.tally;
    table += fmt::format("<tr><td>{}{}{}<td>{}\n", markup_text(name),
                         number_cell(tally.cases() + tally.inputs.total()),
                         number_cell(std::llround(totals.seconds)), describe_verdicts(tally));
    plots += render_plot(name, totals);
  }
  return table + "</table>\n<p class=\"note\">Times are UTC.</p>\n<div class=\"plots\">\n" + plots +
         "</div>\n";
}

std::string render_skips(const Counts& skips) {
  if (skips.entries().empty()) {
    return "<p>Every lane gave a result for every case.</p>\n";
  }
  std::string text = "<table><tr><th>lane<th>why it gave no result<th class=\"number\">cases\n";
  for (const Counts::Entry& skip : skips.entries()) {
    const std::string_view name = skip.name;
    const size_t colon = name.find(": ");
    text += fmt::format("<tr><td>{}<td>{}{}\n", markup_text(name.substr(0, colon)),
                        markup_text(name.substr(std::min(colon + 2, name.size()))),
                        number_cell(skip.count));
  }
  return text + "</table>\n";
}

std::string render_coverage(const Counts& ops) {
  const std::map<std::string, Counts> by_lane = ops_by_lane(ops);
  if (by_lane.empty()) {
    return "<p>No case was traced.</p>\n";
  }
  Words lanes = lane_names();
  std::erase_if(lanes, [&](const std::string& name) { return !by_lane.contains(name); });
  uint64_t most = 1;
  for (const auto& [name, counts] : by_lane) {
    if (std::ranges::count(lanes, name) == 0) {
      lanes.push_back(name);
    }
    most = std::max(most, std::ranges::max(counts.entries(), {}, &Counts::Entry::count).count);
  }
  std::string text =
      "<p class=\"note\">The cases that executed an op and got a result from a lane: all the "
      "tapes, and a sample of the C programs.</p>\n<table class=\"grid\"><thead><tr><th>op";
  for (const std::string& lane : lanes) {
    text += "<th class=\"number\">" + markup_text(lane);
  }
  text += "</thead>";
  for (const kit::ir::OpInfo& op : kit::ir::op_infos) {
    text += "\n<tr><th>" + markup_text(op.spelling);
    for (const std::string& lane : lanes) {
      const uint64_t count = by_lane.at(lane).count_of(op.spelling);
      text += count == 0 ? "<td class=\"never\">0"
                         : fmt::format("<td style=\"background:rgb(43 123 214/{:.2f})\">{}",
                                       0.45 * std::log1p(count) / std::log1p(most), count);
    }
  }
  return text + "\n</table>\n";
}

}  // namespace

std::string render_html(const Summary& summary) {
  const Tally& tally = summary.all.tally;
  return fmt::format(
      "{}<p><strong>{}</strong> in {}, after {} in <code>{}</code></p>\n{}"
      "<h2 id=\"findings\">Findings</h2>\n{}"
      "<h2 id=\"cases\">Cases over time</h2>\n{}"
      "<h2 id=\"skips\">Skips and time-outs by lane</h2>\n{}"
      "<h2 id=\"coverage\">Coverage of ops by lane</h2>\n{}</html>\n",
      page_start, describe_findings(summary), count_of(tally.cases(), "case"),
      count_of(summary.run, "run"), markup_text(summary.folder), contents, render_findings(summary),
      render_cases(summary), render_skips(tally.skips), render_coverage(tally.ops));
}

}  // namespace lab::fuzz
