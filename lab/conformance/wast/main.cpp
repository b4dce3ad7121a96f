// kit-wast: runs WebAssembly test scripts on each of kit's engines.
#include <fmt/core.h>

#include <algorithm>

#include "kit/support/diagnostic.h"
#include "lab/conformance/wast/runner.h"
#include "lab/differential/command_line.h"
#include "lab/differential/tool.h"

namespace lab::wast {

namespace {

using kit::interp::Dispatch;

struct EngineChoice {
  std::string_view name;
  std::optional<Dispatch> dispatch;
  int level;
};

constexpr EngineChoice engines[] = {
    {"interp", Dispatch::Threaded, 2},    {"interp-switch", Dispatch::Switch, 2},
    {"interp-O0", Dispatch::Threaded, 0}, {"jit-O0", std::nullopt, 0},
    {"jit-O1", std::nullopt, 1},          {"jit-O2", std::nullopt, 2},
};

std::vector<EngineChoice> choose_engines(const Words& names) {
  std::vector<EngineChoice> chosen;
  for (const std::string& name : names) {
    const auto* engine = std::ranges::find(engines, name, &EngineChoice::name);
    if (engine == std::end(engines)) {
      kit::fail(fmt::format("there is no lane '{}'; 'kit-wast --help' lists them", name));
    }
    chosen.push_back(*engine);
  }
  return chosen.empty() ? std::vector(std::begin(engines), std::end(engines)) : chosen;
}

/// Returns whether no command failed.
bool run_on(const EngineChoice& engine, const std::vector<Script>& scripts) {
  Tally tally;
  for (const Script& script : scripts) {
    run_script(
        script,
        {.dispatch = engine.dispatch, .optimization = {.level = engine.level, .verify = true}},
        tally);
  }
  for (const std::string& failure : tally.failures) {
    print(fmt::format("{}: {}\n", engine.name, failure));
  }
  print(
      fmt::format("{}: {} passed, {} failed\n", engine.name, tally.passed, tally.failures.size()));
  for (const auto& [reason, count] : tally.skipped) {
    print(fmt::format("  {} skipped: {}\n", count, reason));
  }
  return tally.failures.empty();
}

int run(std::span<char* const> words) {
  CommandLine command_line(
      "kit-wast", "Runs WebAssembly test scripts on kit's interpreter and JIT.",
      "Lanes: interp interp-switch interp-O0 jit-O0 jit-O1 jit-O2\n"
      "The exit status is 1 if a command of a script fails.\n\n"
      "example:\n  wast2json memory.wast -o memory.json && kit-wast memory.json");
  Words lanes;
  Words paths;
  command_line.add("--lane", "NAME", lanes, "a lane to run on; the default is all of them");
  command_line.add("scripts", "FILE", paths, "the .json files that wast2json wrote");
  if (const std::string text = command_line.parse(words); !text.empty()) {
    print(text);
    return 0;
  }
  if (paths.empty()) {
    kit::fail("no scripts; 'kit-wast --help' shows the usage");
  }
  std::vector<Script> scripts;
  for (const std::string& path : paths) {
    scripts.push_back(read_script(path));
  }
  bool all_passed = true;
  for (const EngineChoice& engine : choose_engines(lanes)) {
    all_passed &= run_on(engine, scripts);
  }
  return all_passed ? 0 : 1;
}

}  // namespace

}  // namespace lab::wast

int main(int count, char** words) {
  return lab::run_tool("kit-wast", [&] { return lab::wast::run({words + 1, words + count}); });
}
