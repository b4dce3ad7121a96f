#include "lab/differential/report/result_table.h"

#include <fmt/core.h>

#include <algorithm>

#include "lab/differential/report/report.h"
#include "lab/differential/text.h"

namespace lab {
namespace {

/// The most bytes of a line that a row shows, and how many of them come before a difference.
constexpr size_t excerpt_size = 60;
constexpr size_t excerpt_lead = 36;
constexpr size_t none = std::string::npos;

struct Row {
  const Outcome* outcome;
  Words lanes;
  std::string label;
};

bool is_continuation_byte(char byte) {
  return (static_cast<unsigned char>(byte) & 0xc0) == 0x80;
}

/// The line of `text` that holds `offset`, quoted, and cut down to the part around it.
std::string excerpt(std::string_view text, size_t offset) {
  const size_t start = text.substr(0, offset).rfind('\n') + 1;
  if (start == text.size()) {
    return start == 0 ? "no output" : "no more output";
  }
  const size_t end = std::min(text.find('\n', start), text.size());
  size_t first = start;
  if (end - start > excerpt_size && offset > start + excerpt_lead) {
    first = std::min(offset, end) - excerpt_lead;
  }
  size_t last = std::min(end, first + excerpt_size);
  while (first < last && first != start && is_continuation_byte(text[first])) {
    ++first;
  }
  while (last > first && last != end && is_continuation_byte(text[last])) {
    --last;
  }
  const bool lacks_newline = offset == text.size();
  return fmt::format("{}\"{}\"{}{}", first != start ? "..." : "",
                     escape(text.substr(first, last - first)), last != end ? "..." : "",
                     lacks_newline ? " (ends here)" : "");
}

bool shares_row(const Outcome& left, const Outcome& right) {
  if (left.finished() || right.finished()) {
    return left.finished() && right.finished() && same_result(left, right);
  }
  return describe_ending(left) == describe_ending(right) &&
         left.problem.message == right.problem.message;
}

void add_to_rows(std::vector<Row>& rows, const Outcome& outcome, std::string name) {
  const auto row = std::find_if(rows.begin(), rows.end(), [&](const Row& each) {
    return shares_row(*each.outcome, outcome);
  });
  (row != rows.end() ? *row : rows.emplace_back(Row{&outcome})).lanes.push_back(std::move(name));
}

/// The offset of the earliest difference among the rows in this member, or `none`.
size_t first_difference(std::span<const Row> rows, std::string Outcome::* member) {
  size_t offset = none;
  for (const Row& row : rows) {
    const std::string& first = rows.front().outcome->*member;
    if (row.outcome->*member != first) {
      offset = std::min(offset, common_prefix(first, row.outcome->*member));
    }
  }
  return offset;
}

/// For results that no output tells apart.
std::string summarize_output(const Outcome& outcome) {
  const size_t lines = split_lines(outcome.output).size();
  if (lines == 0 && outcome.state.starts_with("returned")) {
    return std::string(trim(split_lines(outcome.state).front()));
  }
  return lines <= 1 ? excerpt(outcome.output, 0) : count_of(lines, "line") + " of output";
}

void label_finished(std::span<Row> rows, const Outcome* expected) {
  const size_t in_output = first_difference(rows, &Outcome::output);
  const size_t in_state = first_difference(rows, &Outcome::state);
  const bool shows_ending =
      in_output == none || std::any_of(rows.begin(), rows.end(), [](const Row& row) {
        return row.outcome->status != Status::Exit || row.outcome->code != 0;
      });
  for (Row& row : rows) {
    const Outcome& outcome = *row.outcome;
    if (in_output != none) {
      row.label = excerpt(outcome.output, in_output);
    } else if (in_state != none && !outcome.state.empty()) {
      row.label = excerpt(outcome.state, in_state);
    } else {
      row.label = summarize_output(outcome);
    }
    row.label += shows_ending && &outcome != expected ? ", " + describe_ending(outcome) : "";
  }
  // Rows that are alike at the first difference part later.
  for (size_t index = rows.size(); index-- > 1;) {
    Row& row = rows[index];
    const auto twin = std::find_if(rows.begin(), rows.end(),
                                   [&](const Row& other) { return other.label == row.label; });
    const auto member =
        twin->outcome->output != row.outcome->output ? &Outcome::output : &Outcome::state;
    if (&*twin != &row) {
      const std::string& text = row.outcome->*member;
      row.label += ", later " + excerpt(text, common_prefix(text, twin->outcome->*member));
    }
  }
}

/// Marks the rows that have the expected output, or adds a row for it.
void add_expected(std::vector<Row>& rows, const Outcome& expected) {
  const auto row = std::find_if(rows.begin(), rows.end(), [&](const Row& each) {
    return each.outcome->finished() && matches_expected(each.outcome->output, expected.output);
  });
  if (row != rows.end()) {
    row->lanes.emplace_back("(as expected)");
  } else if (!rows.empty() && rows.front().outcome->finished()) {
    rows.insert(rows.begin(), {&expected, {"(expected)"}});
  }
}

std::vector<Row> collect_rows(const Judgement& judgement) {
  std::vector<Row> rows;
  for (const auto* results : {&judgement.lanes, &judgement.witnesses}) {
    const bool are_witnesses = results == &judgement.witnesses;
    for (const LaneResult& result : *results) {
      const std::string name = are_witnesses ? "(" + result.name + ")" : result.name;
      const bool is_of_interest =
          judgement.verdict != Verdict::Nondeterministic || result.other_run;
      if (is_of_interest && (!are_witnesses || result.outcome.finished())) {
        add_to_rows(rows, result.outcome, name);
      }
      // One lane against itself says it all.
      if (result.other_run && judgement.verdict == Verdict::Nondeterministic) {
        add_to_rows(rows, *result.other_run, name + ", run again");
        return rows;
      }
    }
  }
  return rows;
}

/// The tool's words, unless they are already in the heading.
std::string remark_of(const Row& row, const Judgement& judgement) {
  const Cause& problem = row.outcome->problem;
  if (problem.message.empty() ||
      (judgement.cause && judgement.cause->message.ends_with(problem.message))) {
    return {};
  }
  return ": " + escape(problem.message);
}

}  // namespace

std::string render_results(const Judgement& judgement) {
  std::vector<Row> rows = collect_rows(judgement);
  const auto is_finished = [](const Row& row) { return row.outcome->finished(); };
  std::stable_partition(rows.begin(), rows.end(), is_finished);
  const Outcome expected{.output = canonical_text(judgement.expected_output.value_or(""))};
  if (judgement.expected_output && judgement.verdict != Verdict::Nondeterministic) {
    add_expected(rows, expected);
  }
  label_finished({rows.begin(), std::find_if_not(rows.begin(), rows.end(), is_finished)},
                 &expected);

  size_t width = 0;
  for (Row& row : rows) {
    if (!is_finished(row)) {
      row.label = describe_ending(*row.outcome);
    }
    width = std::max(width, row.label.size());
  }
  std::string text;
  for (const Row& row : rows) {
    text += fmt::format("  {:{}}   {}{}\n", row.label, width, escape(join(row.lanes, " ")),
                        remark_of(row, judgement));
  }
  return text;
}

}  // namespace lab
