#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "lab/differential/report/report.h"
#include "lab/differential/report/result_table.h"
#include "lab/differential/text.h"

namespace lab {
namespace {

constexpr size_t longest_source_line = 90;
constexpr size_t most_changed_lines = 40;
constexpr size_t context_lines = 2;

std::string coloured(Verdict verdict) {
  constexpr int red = 31;
  constexpr int green = 32;
  constexpr int yellow = 33;
  const bool is_bad = verdict == Verdict::Mismatch || verdict == Verdict::Invalid;
  const int colour = verdict == Verdict::Agree ? green : (is_bad ? red : yellow);
  return fmt::format("\033[1;{}m{}\033[0m", colour, spelling(verdict));
}

std::string headline(const Judgement& judgement) {
  if (judgement.verdict == Verdict::Undefined) {
    return fmt::format("{} [{}]", escape(judgement.cause->message), judgement.cause->kind);
  }
  if (judgement.cause) {
    return escape(judgement.cause->message);
  }
  const size_t finished = std::count_if(judgement.lanes.begin(), judgement.lanes.end(),
                                        [](const LaneResult& lane) { return lane.is_comparable; });
  const size_t others = judgement.lanes.size() - finished;
  return fmt::format("{} lanes give the same result{}", finished,
                     others == 0 ? "" : fmt::format(", and {} gave none", others));
}

/// Of a long line, the part around the column.
std::string source_excerpt(const Cause& cause) {
  const std::string_view line = cause.source_line;
  std::string excerpt(trim(line));
  if (excerpt.size() > longest_source_line) {
    const size_t column = std::min<size_t>(cause.column, line.size());
    const size_t start = column - std::min(column, longest_source_line / 3);
    excerpt =
        fmt::format("{}{}{}", start > 0 ? "..." : "", trim(line.substr(start, longest_source_line)),
                    start + longest_source_line < line.size() ? "..." : "");
  }
  std::replace(excerpt.begin(), excerpt.end(), '\t', ' ');
  return excerpt;
}

std::string place_line(const Cause& cause) {
  const std::string source = source_excerpt(cause);
  return fmt::format("  {}:{}{}{}{}\n", escape(cause.file), cause.line,
                     cause.column != 0 ? fmt::format(":{}", cause.column) : "",
                     source.empty() ? "" : "   ", escape(source));
}

/// Each line behind `-`, `+` or a blank. Values keep their numbers, so lines can be told by text.
Words mark_changes(std::string_view before, std::string_view after) {
  const auto old_lines = split_lines(before);
  const auto new_lines = split_lines(after);
  std::multiset<std::string_view> coming(new_lines.begin(), new_lines.end());
  Words marked;
  auto next = new_lines.begin();
  const auto take_next = [&](const char* mark) {
    coming.erase(coming.find(*next));
    marked.push_back(mark + std::string(*next++));
  };
  for (const std::string_view line : old_lines) {
    if (!coming.contains(line)) {
      marked.push_back("- " + std::string(line));
      continue;
    }
    while (*next != line) {
      take_next("+ ");
    }
    take_next("  ");
  }
  while (next != new_lines.end()) {
    take_next("+ ");
  }
  return marked;
}

std::string render_changes(const Blame& blame) {
  const Words marked = mark_changes(blame.before, blame.after.empty() ? blame.before : blame.after);
  const auto is_near_change = [&](size_t index) {
    const size_t last = std::min(index + context_lines + 1, marked.size());
    return std::any_of(&marked[index - std::min(index, context_lines)], marked.data() + last,
                       [](const std::string& line) { return line.front() != ' '; });
  };
  const bool shows_all = marked.size() <= most_changed_lines || blame.after.empty();
  std::string text;
  size_t shown = 0;
  for (size_t index = 0; index < marked.size(); ++index) {
    if (!shows_all && !is_near_change(index)) {
      text += text.ends_with("...\n") ? "" : "    ...\n";
    } else if (++shown > most_changed_lines) {
      return text + "    ... (--json has all of it)\n";
    } else {
      text += "  " + escape(marked[index].substr(0, marked[index].find('\n'))) + "\n";
    }
  }
  return text;
}

std::string render_blame(const Blame& blame) {
  switch (blame.stage) {
    case Stage::FrontEnd:
      return "blame: kit's front end, which all of kit's lanes share\n";
    case Stage::BackEnd:
      return fmt::format("blame: the back end of {}, which is wrong with no pass run\n",
                         blame.lane);
    case Stage::Optimizer:
      break;
  }
  return fmt::format("blame: {} goes wrong at step {}, pass '{}' on function '{}'\n\n{}\n",
                     blame.lane, blame.step, blame.pass, escape(blame.function),
                     render_changes(blame));
}

}  // namespace

std::string describe_ending(const Outcome& outcome) {
  switch (outcome.status) {
    case Status::Exit:
      return fmt::format("exit {}", outcome.code);
    case Status::Trap:
      return outcome.observed.stopped_by_fault ? "stopped at a fault" : "trap: " + outcome.trap;
    case Status::Timeout:
      return fmt::format("{} limit{}", spelling(outcome.limit), outcome.started ? "" : " in build");
    default:
      return std::string(spelling(outcome.status));
  }
}

std::string render_text(const Judgement& judgement, bool colour) {
  std::string text =
      fmt::format("{}: {}\n", colour ? coloured(judgement.verdict) : spelling(judgement.verdict),
                  headline(judgement));
  if (judgement.cause && judgement.cause->line != 0) {
    text += "\n" + place_line(*judgement.cause);
  }
  if (!judgement.lanes.empty()) {
    text += "\n" + render_results(judgement);
  }
  if (judgement.verdict == Verdict::Mismatch) {
    text += "\nsuspects: " + escape(join(judgement.suspects, " ")) + "\n";
    text += judgement.blame ? render_blame(*judgement.blame) : "";
    text += "reproduce: " + escape(quote_words(judgement.reproduce)) + "\n";
  }
  return text;
}

}  // namespace lab
