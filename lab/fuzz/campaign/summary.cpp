#include "lab/fuzz/campaign/summary.h"

#include <fmt/core.h>

#include <algorithm>

#include "lab/differential/judge.h"
#include "lab/differential/report/junit.h"
#include "lab/differential/text.h"

namespace lab::fuzz {
namespace {

std::string render_finding(const Finding& finding, const std::string& folder) {
  const Evidence& evidence = finding.evidence();
  Words details{fmt::format("{} seed {}", finding.setup().generator, finding.specimen().seed),
                describe_size(evidence)};
  if (!evidence.traits.empty()) {
    details.push_back("uses " + join(evidence.traits, ", "));
  }
  if (!evidence.blame.empty()) {
    details.push_back("blame: " + evidence.blame);
  }
  details.push_back(count_of(finding.similar_cases, "case") + " with this symptom");
  return fmt::format("{} {}: {}: {}\n  {}\n  {}\n", spelling(finding.state), finding.id,
                     escape(evidence.verdict), escape(evidence.message),
                     escape(join(details, "; ")), escape(finding.replay_command(folder)));
}

std::string describe_work(const Summary::Totals& totals) {
  const Tally& tally = totals.tally;
  const std::string inputs = count_of(tally.inputs.total(), "libFuzzer input");
  if (tally.cases() == 0 && !tally.inputs.entries().empty()) {
    return fmt::format("{} in {:.1f} s", inputs, totals.seconds);
  }
  return fmt::format("{}{} in {:.1f} s{}", count_of(tally.cases(), "case"),
                     tally.inputs.entries().empty() ? "" : " and " + inputs, totals.seconds,
                     tally.cases() == 0 ? "" : " (" + describe_verdicts(tally) + ")");
}

std::string render_skips(const Tally& tally) {
  std::string text;
  for (const Counts::Entry& skip : tally.skips.entries()) {
    text +=
        fmt::format("no result for {} from {}\n", count_of(skip.count, "case"), escape(skip.name));
  }
  return text;
}

}  // namespace

Summary::Summary(const Store& store)
    : folder(store.folder()), run(store.campaign().run), findings(find_findings(store.campaign())) {
  for (const Part& part : store.campaign().parts) {
    for (Totals* totals : {&all, &by_generator[part.setup.generator]}) {
      totals->tally.add(part.tally);
      totals->seconds += part.seconds;
    }
    std::vector<History::Point>& history = by_generator[part.setup.generator].history;
    history.insert(history.end(), part.history.points.begin(), part.history.points.end());
    for (const Specimen& specimen : part.specimens) {
      pending += specimen.state == State::Pending ? 1 : 0;
      if (specimen.state == State::Unconfirmed) {
        unconfirmed.push_back({&part, &specimen});
      }
    }
  }
  for (auto& [name, totals] : by_generator) {
    std::ranges::sort(totals.history, {}, &History::Point::time);
  }
  std::ranges::stable_sort(unconfirmed, {}, [](const Member& member) {
    return std::pair(std::string_view(member.part->setup.generator), member.specimen->seed);
  });
}

size_t Summary::count_of(State state) const {
  return std::ranges::count(findings, state, &Finding::state);
}

int Summary::exit_status() const {
  return static_cast<int>(count_of(State::New) > 0     ? Verdict::Mismatch
                          : is_inconclusive(all.tally) ? Verdict::Inconclusive
                                                       : Verdict::Agree);
}

bool is_inconclusive(const Tally& tally) {
  return tally.cases() != 0 &&
         tally.verdicts.count_of(spelling(Verdict::Inconclusive)) == tally.cases();
}

std::string describe_verdicts(const Tally& tally) {
  Words verdicts;
  for (int status = 0; status <= static_cast<int>(Verdict::Inconclusive); ++status) {
    const std::string_view name = spelling(static_cast<Verdict>(status));
    if (const uint64_t count = tally.verdicts.count_of(name); count != 0) {
      verdicts.push_back(fmt::format("{} {}", count, name));
    }
  }
  return join(verdicts, ", ");
}

std::string describe_findings(const Summary& summary) {
  Words states;
  for (const State state : {State::New, State::Known, State::Fixed}) {
    if (const size_t count = summary.count_of(state); count != 0) {
      states.push_back(fmt::format("{} {}", count, spelling(state)));
    }
  }
  return count_of(summary.findings.size(), "finding") +
         (states.empty() ? "" : " (" + join(states, ", ") + ")");
}

std::string describe_size(const Evidence& evidence) {
  constexpr const char* prefixes[] = {"not reduced, ", "partly reduced to ", "reduced to "};
  return prefixes[static_cast<size_t>(evidence.reduced)] +
         (is_utf8(evidence.program) ? count_of(split_lines(evidence.program).size(), "line")
                                    : count_of(evidence.program.size(), "byte"));
}

std::string render_text(const Summary& summary) {
  std::string text;
  for (const Finding& finding : summary.findings) {
    text += render_finding(finding, summary.folder);
  }
  for (const Member& member : summary.unconfirmed) {
    text += fmt::format("unconfirmed: {} seed {} failed only once: {}\n",
                        escape(member.part->setup.generator), member.specimen->seed,
                        escape(member.specimen->evidence.message));
  }
  if (summary.pending != 0) {
    text += fmt::format("{} kept for a later run to look into\n",
                        count_of(summary.pending, "failing case"));
  }
  text += render_skips(summary.all.tally);
  for (const auto& [name, totals] : summary.by_generator) {
    if (summary.by_generator.size() > 1) {
      text += fmt::format("  {}: {}\n", escape(name), describe_work(totals));
    }
  }
  return text + fmt::format("{}, {}\n", describe_work(summary.all), describe_findings(summary));
}

std::string render_junit(const Summary& summary) {
  std::vector<JunitTest> tests;
  tests.reserve(summary.by_generator.size());
  for (const auto& [name, totals] : summary.by_generator) {
    tests.push_back(
        {.group = "kit-fuzz.generators",
         .name = name,
         .result = is_inconclusive(totals.tally) ? JunitResult::Skipped : JunitResult::Passed,
         .message = "no case was conclusive",
         .details = render_skips(totals.tally) + describe_work(totals) + "\n",
         .seconds = totals.seconds});
  }
  for (const Finding& finding : summary.findings) {
    const Evidence& evidence = finding.evidence();
    tests.push_back({.group = "kit-fuzz.findings",
                     .name = finding.id,
                     .result = finding.state == State::New     ? JunitResult::Failed
                               : finding.state == State::Known ? JunitResult::Skipped
                                                               : JunitResult::Passed,
                     .type = evidence.verdict,
                     .message = fmt::format("{}: {}", spelling(finding.state), evidence.message),
                     .details = render_finding(finding, summary.folder) + "\n" + evidence.report +
                                "\n" + evidence.program});
  }
  return junit_document("kit-fuzz", tests);
}

}  // namespace lab::fuzz
