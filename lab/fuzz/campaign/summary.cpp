#include "lab/fuzz/campaign/summary.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "lab/differential/judge.h"
#include "lab/differential/text.h"

namespace lab::fuzz {
namespace {

using Json = nlohmann::ordered_json;

constexpr int format_version = 1;

Json to_json(const Counts& counts) {
  Json json = Json::object();
  for (const Counts::Entry& entry : counts.entries()) {
    json[entry.name] = entry.count;
  }
  return json;
}

Json to_json(const Finding& finding) {
  return {{"generator", finding.generator},
          {"seed", finding.seed},
          {"verdict", finding.verdict},
          {"cause", {{"kind", finding.kind}, {"message", finding.message}}},
          {"suspects", finding.suspects},
          {"version", finding.version},
          {"file", finding.file.empty() ? Json() : Json(finding.file)},
          {"replay", finding.replay}};
}

}  // namespace

std::string render_finding(const Finding& finding) {
  return fmt::format("{} seed {}: {}: {}\n  {}\n", escape(finding.generator), finding.seed,
                     escape(finding.verdict), escape(finding.message), escape(finding.replay));
}

std::string render_totals(const Tally& tally) {
  std::string text;
  for (const Counts::Entry& skip : tally.skips.entries()) {
    text +=
        fmt::format("no result for {} from {}\n", count_of(skip.count, "case"), escape(skip.name));
  }
  Words verdicts;
  for (const Counts::Entry& verdict : tally.verdicts.entries()) {
    verdicts.push_back(fmt::format("{} {}", verdict.count, escape(verdict.name)));
  }
  return text + fmt::format("{} in {:.1f} s{}, {}\n", count_of(tally.cases(), "case"),
                            tally.seconds,
                            verdicts.empty() ? "" : " (" + join(verdicts, ", ") + ")",
                            count_of(tally.findings.size(), "finding"));
}

std::string render_json(const Tally& tally) {
  Json json = {{"format", format_version},
               {"cases", tally.cases()},
               {"seconds", std::round(tally.seconds * 1000) / 1000},
               {"verdicts", to_json(tally.verdicts)},
               {"skips", to_json(tally.skips)},
               {"findings", Json::array()}};
  for (const Finding& finding : tally.findings) {
    json["findings"].push_back(to_json(finding));
  }
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

int exit_status(const Tally& tally) {
  if (!tally.findings.empty()) {
    return static_cast<int>(Verdict::Mismatch);
  }
  const bool is_inconclusive =
      tally.cases() != 0 &&
      tally.verdicts.count_of(spelling(Verdict::Inconclusive)) == tally.cases();
  return static_cast<int>(is_inconclusive ? Verdict::Inconclusive : Verdict::Agree);
}

}  // namespace lab::fuzz
