#include "lab/fuzz/campaign/evidence.h"

#include <fmt/core.h>

#include <algorithm>

#include "lab/differential/reduce/symptom.h"
#include "lab/differential/report/report.h"
#include "lab/differential/report/summary.h"
#include "lab/differential/text.h"
#include "lab/fuzz/campaign/folders.h"

namespace lab::fuzz {
namespace {

constexpr size_t longest_output = 4096;
constexpr size_t longest_message = 1000;
constexpr std::string_view pass_blame = "the pass ";

/// One fault in generated code may show in any of these ways, and the message says nothing of it.
bool is_wrong_code(std::string_view kind) {
  constexpr std::string_view kinds[] = {"output", "state", "ending", "hang", "differs-from-itself"};
  return std::ranges::count(kinds, kind) != 0;
}

/// What the tool said, without the lanes that are named before it.
std::string complaint_of(const Evidence& evidence) {
  if (is_wrong_code(evidence.kind)) {
    return {};
  }
  const size_t colon = evidence.message.find(": ");
  const std::string_view message = evidence.message;
  return std::string(
      trim(reduce::gist_of(colon == std::string::npos ? message : message.substr(colon + 2))));
}

std::string describe(const Blame& blame) {
  switch (blame.stage) {
    case Stage::FrontEnd:
      return "the front end";
    case Stage::BackEnd:
      return "the back end of " + blame.lane;
    case Stage::Optimizer:
      break;
  }
  return std::string(pass_blame) + blame.pass;
}

LaneReport report_of(const LaneResult& result) {
  const Outcome& outcome = result.outcome;
  const std::string output = outcome.started          ? outcome.output + outcome.state
                             : outcome.errors.empty() ? outcome.problem.message
                                                      : outcome.errors;
  return {result.name, describe_ending(outcome),
          without_scratch_folders(output.substr(0, longest_output)) +
              (output.size() > longest_output ? "..." : "")};
}

Words suspects_of(const Judgement& judgement) {
  Words suspects = judgement.suspects;
  for (const LaneResult& lane : judgement.lanes) {
    if (judgement.verdict == Verdict::Nondeterministic && lane.other_run) {
      suspects.push_back(lane.name);
    }
  }
  return suspects;
}

std::string describe_failure(std::string_view what, const std::string& where,
                             const std::string& complaint) {
  return fmt::format("{}{}{}{}{}", what, where.empty() ? "" : " in ", where,
                     complaint.empty() ? "" : ": ", complaint);
}

}  // namespace

Evidence evidence_of(const Judgement& judgement, std::string program, Language language) {
  std::string report = without_scratch_folders(render_text(judgement));
  // That command names a file which is gone.
  report.resize(std::min(report.size() - 1, report.rfind("\nreproduce: ")) + 1);
  Evidence evidence{
      .verdict = std::string(spelling(judgement.verdict)),
      .kind = judgement.cause->kind,
      .message =
          escape(without_scratch_folders(judgement.cause->message).substr(0, longest_message)),
      .suspects = suspects_of(judgement),
      .blame = judgement.blame ? describe(*judgement.blame) : "",
      .program = std::move(program),
      .extension = std::string(extension_of(language)),
      .replay = judgement.reproduce,
      .report = std::move(report),
      .version = KIT_VERSION};
  if (!evidence.replay.empty()) {
    evidence.replay.pop_back();
  }
  for (const LaneResult& lane : judgement.lanes) {
    evidence.lanes.push_back(report_of(lane));
  }
  sign(evidence);
  return evidence;
}

void sign(Evidence& evidence) {
  // "Segmentation fault" and "exit status" may have any cause.
  constexpr ptrdiff_t least_telling_blanks = 2;
  const std::string complaint = complaint_of(evidence);
  Words suspects = evidence.suspects;
  std::ranges::sort(suspects);
  evidence.signature =
      describe_failure(is_wrong_code(evidence.kind) ? "wrong code" : evidence.kind,
                       evidence.blame.empty() ? join(suspects, ", ") : evidence.blame, complaint);
  evidence.is_telling = evidence.blame.starts_with(pass_blame) ||
                        (evidence.kind != in_process_kind &&
                         std::ranges::count(complaint, ' ') >= least_telling_blanks);
}

std::string symptom_of(const Evidence& evidence) {
  return describe_failure(evidence.kind, join(evidence.suspects, ", "), complaint_of(evidence));
}

Words skips_of(const Judgement& judgement) {
  Words skips;
  for (const LaneResult& lane : judgement.lanes) {
    if (!lane.outcome.finished()) {
      for (const std::string& skip : lanes_without_result({.lanes = {lane}})) {
        skips.push_back(without_scratch_folders(skip));
      }
    }
  }
  return skips;
}

Words compared_lanes(const Judgement& judgement) {
  Words names;
  for (const LaneResult& lane : judgement.lanes) {
    if (lane.is_comparable) {
      names.push_back(lane.name);
    }
  }
  return names;
}

}  // namespace lab::fuzz
