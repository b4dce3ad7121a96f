#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "lab/differential/report/report.h"
#include "lab/differential/text.h"

namespace lab {
namespace {

using Json = nlohmann::ordered_json;

constexpr int format_version = 1;
/// Of a stream that is not compared, and of the output of a lane that was stopped.
constexpr size_t longest_excerpt = 64 << 10;

Json to_json(const Cause& cause) {
  Json json = {{"kind", cause.kind}, {"message", cause.message}};
  if (cause.line != 0) {
    json["file"] = cause.file;
    json["line"] = cause.line;
    json["column"] = cause.column;
    json["source"] = cause.source_line;
  }
  return json;
}

std::string hexadecimal(std::string_view bytes) {
  std::string digits;
  for (const char byte : bytes) {
    digits += fmt::format("{:02x}", static_cast<unsigned char>(byte));
  }
  return digits;
}

void add_outcome(Json& json, const Outcome& outcome) {
  json["status"] = spelling(outcome.status);
  if (outcome.status == Status::Exit) {
    json["code"] = outcome.code;
  } else if (outcome.status == Status::Trap) {
    json["trap"] = outcome.trap;
  } else if (outcome.status == Status::Timeout) {
    json["limit"] = spelling(outcome.limit);
  } else {
    json["message"] = outcome.problem.message;
  }
  const std::string output =
      outcome.output.substr(0, outcome.finished() ? std::string::npos : longest_excerpt);
  json["stdout"] = output;
  if (!is_utf8(output)) {
    json["stdout_hex"] = hexadecimal(output);
  }
  json["stderr"] = outcome.errors.substr(0, longest_excerpt);
  if (!outcome.state.empty()) {
    json["state"] = outcome.state;
  }
  json["seconds"] = std::round(outcome.seconds * 1000) / 1000;
}

Json to_json(const std::vector<LaneResult>& results) {
  Json list = Json::array();
  for (const LaneResult& result : results) {
    Json& json = list.emplace_back(Json{{"name", result.name}});
    add_outcome(json, result.outcome);
    if (result.other_run) {
      add_outcome(json["other_run"], *result.other_run);
    }
  }
  return list;
}

Json to_json(const Blame& blame) {
  constexpr const char* stages[] = {"front-end", "optimizer", "back-end"};
  Json json = {{"lane", blame.lane}, {"stage", stages[static_cast<size_t>(blame.stage)]}};
  if (blame.stage == Stage::Optimizer) {
    json["step"] = blame.step;
    json["function"] = blame.function;
    json["pass"] = blame.pass;
    json["before"] = blame.before;
    json["after"] = blame.after;
  }
  return json;
}

}  // namespace

std::string render_json(const Judgement& judgement) {
  Json json = {{"input", judgement.input}, {"verdict", spelling(judgement.verdict)}};
  json["cause"] = judgement.cause ? to_json(*judgement.cause) : Json();
  json["suspects"] = judgement.suspects;
  json["lanes"] = to_json(judgement.lanes);
  if (!judgement.witnesses.empty()) {
    json["witnesses"] = to_json(judgement.witnesses);
  }
  if (judgement.blame) {
    json["blame"] = to_json(*judgement.blame);
  }
  if (!judgement.reproduce.empty()) {
    json["reproduce"] = quote_words(judgement.reproduce);
  }
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string json_document(const Words& results) {
  return fmt::format("{{\"format\":{},\"results\":[\n{}\n]}}\n", format_version,
                     join(results, ",\n"));
}

}  // namespace lab
