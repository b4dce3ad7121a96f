#include <nlohmann/json.hpp>

#include "lab/fuzz/campaign/summary.h"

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

Json to_json(const Member& member) {
  return {{"generator", member.part->setup.generator},
          {"seed", member.specimen->seed},
          {"symptom", member.specimen->symptom}};
}

Json to_json(const std::vector<Member>& members) {
  Json list = Json::array();
  for (const Member& member : members) {
    list.push_back(to_json(member));
  }
  return list;
}

Json to_json(const Finding& finding, const std::string& folder) {
  const Evidence& evidence = finding.evidence();
  return {{"id", finding.id},
          {"state", spelling(finding.state)},
          {"generator", finding.setup().generator},
          {"seed", finding.specimen().seed},
          {"verdict", evidence.verdict},
          {"cause", {{"kind", evidence.kind}, {"message", evidence.message}}},
          {"suspects", evidence.suspects},
          {"blame", evidence.blame.empty() ? Json() : Json(evidence.blame)},
          {"reduced", spelling(evidence.reduced)},
          {"traits", evidence.traits},
          {"similar_cases", finding.similar_cases},
          {"members", to_json(finding.members)},
          {"version", evidence.version},
          {"file", folder.empty() ? Json() : Json(finding.file())},
          {"replay", finding.replay_command(folder)}};
}

}  // namespace

std::string render_json(const Summary& summary) {
  const Tally& tally = summary.all.tally;
  Json json = {{"format", format_version},
               {"cases", tally.cases()},
               {"seconds", std::round(summary.all.seconds * 1000) / 1000},
               {"verdicts", to_json(tally.verdicts)},
               {"skips", to_json(tally.skips)},
               {"symptoms", to_json(tally.symptoms)},
               {"generators", Json::object()},
               {"libfuzzer_inputs", to_json(tally.inputs)},
               {"pending", summary.pending},
               {"unconfirmed", to_json(summary.unconfirmed)},
               {"findings", Json::array()}};
  for (const auto& [name, totals] : summary.by_generator) {
    if (totals.tally.inputs.entries().empty()) {
      json["generators"][name] = totals.tally.cases();
    }
  }
  for (const Finding& finding : summary.findings) {
    json["findings"].push_back(to_json(finding, summary.folder));
  }
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace lab::fuzz
