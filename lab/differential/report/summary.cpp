#include "lab/differential/report/summary.h"

#include <fmt/core.h>

#include "lab/differential/report/report.h"
#include "lab/differential/text.h"

namespace lab {

Words lanes_without_result(const Judgement& judgement) {
  std::map<std::string, Words> lanes_by_reason;
  for (const LaneResult& lane : judgement.lanes) {
    const Outcome& outcome = lane.outcome;
    if (outcome.status == Status::Unavailable) {
      lanes_by_reason["unavailable, " + outcome.problem.message].push_back(lane.name);
    } else if (outcome.status == Status::Timeout || outcome.status == Status::Unsupported) {
      lanes_by_reason[describe_ending(outcome)].push_back(lane.name);
    }
  }
  Words entries;
  for (const auto& [reason, lanes] : lanes_by_reason) {
    entries.push_back(join(lanes, " ") + ": " + reason);
  }
  return entries;
}

void Summary::add(Verdict verdict, const Words& lanes_without_result) {
  ++counts_[static_cast<size_t>(verdict)];
  for (const std::string& lane : lanes_without_result) {
    ++skipped_[lane];
  }
}

int Summary::exit_status() const {
  for (size_t status = 1; status < counts_.size(); ++status) {
    if (counts_[status] > 0) {
      return static_cast<int>(status);
    }
  }
  return 0;
}

std::string Summary::render() const {
  std::string text;
  for (const auto& [lane, count] : skipped_) {
    text += fmt::format("no result for {} from {}\n", count_of(count, "program"), escape(lane));
  }
  size_t total = 0;
  Words parts;
  for (size_t status = 0; status < counts_.size(); ++status) {
    total += counts_[status];
    if (counts_[status] > 0) {
      parts.push_back(
          fmt::format("{} {}", counts_[status], spelling(static_cast<Verdict>(status))));
    }
  }
  return text + fmt::format("{}: {}\n", count_of(total, "program"), join(parts, ", "));
}

}  // namespace lab
