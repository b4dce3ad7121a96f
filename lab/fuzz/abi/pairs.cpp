#include "lab/fuzz/abi/pairs.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/support/diagnostic.h"
#include "lab/differential/lanes/object_maker.h"
#include "lab/differential/process/wire.h"
#include "lab/differential/process/workers.h"
#include "lab/differential/text_program.h"
#include "lab/fuzz/abi/signature.h"

namespace lab::fuzz::abi {
namespace {

constexpr const char* usual_lanes[] = {"native-O0", "native-O2"};
constexpr const char* usual_partner = "gcc-O0";

bool is_outside(const std::unique_ptr<Lane>& lane) {
  return lane->traits().engine == Engine::Outside;
}

bool needs_partner(const Lanes& lanes) {
  const auto without_peer =
      std::ranges::count_if(lanes, [](const auto& lane) { return lane->peer() == nullptr; });
  return without_peer == 1 || (without_peer > 1 && std::ranges::none_of(lanes, is_outside));
}

Outcome build_and_run(const Pair& pair, const Program& whole, const Limits& limits) {
  Sandbox sandbox;
  const std::string object = sandbox.folder() + "/half.o";
  Program half = whole;
  const Task task{.program = &half, .limits = limits};
  half.options.macros.emplace_back(pair.linker_calls ? callee_macro : caller_macro);
  Outcome build = dynamic_cast<const ObjectMaker&>(*pair.other).make_object(task, sandbox, object);
  if (build.status != Status::Exit) {
    return build;
  }
  half.options.macros.back() = pair.linker_calls ? caller_macro : callee_macro;
  half.options.other_sources.push_back(object);
  return pair.linker->run(task, sandbox);
}

}  // namespace

std::string Pair::name() const {
  return caller().name() + " calling " + callee().name();
}

Panel make_abi_panel(LaneChoice choice) {
  if (choice.names.empty() && choice.compilers.empty()) {
    choice.names.assign(std::begin(usual_lanes), std::end(usual_lanes));
  }
  for (const NamedCommand& compiler : choice.compilers) {
    choice.names.push_back(compiler.name);
  }
  Panel panel = make_panel(choice, Language::C);
  std::erase_if(panel.lanes, [&](const auto& lane) {
    const bool is_unfit = dynamic_cast<const ObjectMaker*>(lane.get()) == nullptr;
    if (is_unfit && std::ranges::count(choice.names, lane->name()) != 0) {
      kit::fail(fmt::format("the generator abi needs object files, and the lane {} makes none",
                            lane->name()));
    }
    return is_unfit;
  });
  if (!needs_partner(panel.lanes)) {
    return panel;
  }
  if (std::ranges::count(choice.names, usual_partner) != 0) {
    kit::fail(fmt::format("the generator abi needs a second lane beside {}", usual_partner));
  }
  choice.names.emplace_back(usual_partner);
  return make_abi_panel(std::move(choice));
}

std::vector<Pair> pairs_in(const Panel& panel) {
  const auto first_outside = std::ranges::find_if(panel.lanes, is_outside);
  std::vector<Pair> pairs;
  for (const auto& lane : panel.lanes) {
    const Lane* partner = lane->peer() != nullptr ? lane->peer() : first_outside->get();
    if (partner == lane.get()) {
      continue;
    }
    // A compiler other than GCC may need a runtime library that only it knows how to find.
    const Lane* linker = is_outside(lane) ? lane.get() : partner;
    const Lane* other = is_outside(lane) ? partner : lane.get();
    pairs.push_back({linker, other, true});
    pairs.push_back({linker, other, false});
  }
  return pairs;
}

Outcome run_pair(const Pair& pair, std::string_view text, const JudgeOptions& options) {
  for (const Lane* lane : {pair.linker, pair.other}) {
    if (std::string missing = lane->missing(); !missing.empty()) {
      return problem_outcome(Status::Unavailable, std::move(missing));
    }
  }
  const TextProgram source(text, Language::C, options.program);
  return Wire::unpack<Outcome>(run_in_worker(
      [&] { return Wire::pack(build_and_run(pair, source.program(), options.settings.limits)); }));
}

}  // namespace lab::fuzz::abi
