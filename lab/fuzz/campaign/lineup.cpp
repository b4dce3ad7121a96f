#include "lab/fuzz/campaign/lineup.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/abi/target.h"
#include "kit/support/diagnostic.h"
#include "lab/differential/lanes/object_maker.h"
#include "lab/differential/text.h"

namespace lab::fuzz {
namespace {

/// The libFuzzer targets together get this much of what the generators get together.
constexpr double libfuzzer_weight = 0.5;

bool is_outside(const Lane& lane) {
  return lane.traits().engine == Engine::Outside && lane.traits().family != "kit";
}

/// Tapes, unless someone else's compiler was asked for.
std::string usual_generator(const LaneChoice& choice) {
  const auto needs_c = [&](const auto& lane) {
    return contains(choice.names, lane->name()) && is_outside(*lane);
  };
  const Panel panel = make_panel(choice, Language::C);
  return !choice.compilers.empty() || std::ranges::any_of(panel.lanes, needs_c) ? "c" : "tape";
}

/// For a lane that reads the generator's language.
bool can_take(const Lane& lane, const Generator& generator) {
  const kit::abi::Target* target = lane.traits().target;
  if (generator.uses_ms_abi && target != nullptr &&
      target->microsoft_calls == kit::abi::MicrosoftCalls::Never) {
    return false;
  }
  return generator.method != Method::Pairs || dynamic_cast<const ObjectMaker*>(&lane) != nullptr;
}

/// The choice without the lanes that cannot take the generator's programs. Nothing if that leaves
/// none to be tested.
std::optional<LaneChoice> fitting_lanes(const LaneChoice& choice, const Generator& generator) {
  Words wanted = choice.names;
  for (const NamedCommand& compiler : choice.compilers) {
    wanted.push_back(compiler.name);
  }
  LaneChoice fitting = choice;
  fitting.names = {"all"};
  Words fit;
  for (const auto& lane : make_panel(fitting, generator.language).lanes) {
    if (can_take(*lane, generator)) {
      fit.push_back(lane->name());
    }
  }
  const auto is_unfit = [&](const std::string& name) {
    return name != "all" && !contains(fit, name);
  };
  const auto is_tested = [&](const std::string& name) {
    return !is_unfit(name) && name != generator.oracle_lane;
  };
  fitting.names = choice.names;
  std::erase_if(fitting.names, is_unfit);
  std::erase_if(fitting.compilers, [&](const NamedCommand& each) { return is_unfit(each.name); });
  std::erase_if(fitting.runners, [&](const NamedCommand& each) { return is_unfit(each.name); });
  if (fitting.names.empty() && !choice.names.empty()) {
    // No names would mean the usual lanes.
    std::ranges::copy_if(wanted, std::back_inserter(fitting.names), is_tested);
  }
  return std::ranges::any_of(wanted, is_tested) ? std::optional(fitting) : std::nullopt;
}

/// The usual lanes and all of kit's own. Further compilers would bring their own bugs.
Words wide_lanes(const Generator& generator) {
  Words names;
  const LaneChoice usual{.names = split_words(generator.usual_lanes)};
  for (const auto& lane : make_panel(usual, generator.language).lanes) {
    names.push_back(lane->name());
  }
  for (const auto& lane : make_panel({.names = {"all"}}, generator.language).lanes) {
    if (!is_outside(*lane)) {
      names.push_back(lane->name());
    }
  }
  return names;
}

/// With no lanes named, the usual ones take many cases and the wide ones take fewer.
void add_on_kit(Lineup& lineup, const Generator& generator, CheckOptions options) {
  std::unique_ptr<Checker> usual = make_checker(generator, options);
  LaneChoice& lanes = options.judging.lanes;
  lanes.names = wide_lanes(generator);
  lanes = fitting_lanes(lanes, generator).value_or(lanes);
  std::unique_ptr<Checker> wide = make_checker(generator, options);
  if (wide->setup() == usual->setup()) {
    lineup.shares.push_back({std::move(usual)});
    return;
  }
  lineup.shares.push_back({std::move(usual), 0.5});
  lineup.shares.push_back({std::move(wide), 0.5});
}

void add_all_generators(Lineup& lineup, const CheckOptions& options) {
  const LaneChoice& choice = options.judging.lanes;
  for (const Generator& generator : all_generators()) {
    try {
      if (choice.names.empty() && choice.compilers.empty()) {
        add_on_kit(lineup, generator, options);
      } else if (const std::optional<LaneChoice> lanes = fitting_lanes(choice, generator)) {
        CheckOptions fitting = options;
        fitting.judging.lanes = *lanes;
        lineup.shares.push_back({make_checker(generator, fitting)});
      } else {
        lineup.left_out.push_back(
            fmt::format("{}: none of the lanes takes its programs", generator.name));
      }
    } catch (const kit::Failure& failure) {
      lineup.left_out.push_back(fmt::format("{}: {}", generator.name, failure.what()));
    }
  }
  if (lineup.shares.empty()) {
    kit::fail("no generator can run; " + lineup.left_out.front());
  }
}

/// `names` are those that were asked for; none stands for all.
void add_libfuzzer(Lineup& lineup, const LibfuzzerOptions& options, Words names,
                   const std::string& folder) {
  if (options.program.empty()) {
    kit::fail(names.front() + " needs --libfuzzer, with the path of kit-libfuzzer");
  }
  std::vector<std::unique_ptr<Checker>> checkers = make_libfuzzer_checkers(options, folder);
  std::erase_if(checkers, [&](const auto& checker) {
    return !names.empty() && !contains(names, checker->setup().generator);
  });
  double others = 0;
  for (const Share& share : lineup.shares) {
    others += share.weight;
  }
  for (std::unique_ptr<Checker>& checker : checkers) {
    std::erase(names, checker->setup().generator);
    lineup.shares.push_back(
        {std::move(checker), libfuzzer_weight * std::max(others, 1.0) / checkers.size()});
  }
  if (!names.empty()) {
    kit::fail(fmt::format("there is no target {}; see {} --list", names.front(), options.program));
  }
}

}  // namespace

Lineup make_lineup(const LineupOptions& options, const std::string& folder) {
  Words generators;
  Words targets;
  for (const std::string& name : options.generators) {
    if (Words& names = name.starts_with(libfuzzer_prefix) ? targets : generators;
        !contains(names, name)) {
      names.push_back(name);
    }
  }
  if (options.generators.empty()) {
    generators.push_back(usual_generator(options.checking.judging.lanes));
  }
  Lineup lineup;
  if (contains(generators, "all")) {
    add_all_generators(lineup, options.checking);
  } else {
    for (const std::string& name : generators) {
      const Generator& generator = find_generator(name);
      CheckOptions checking = options.checking;
      LaneChoice& lanes = checking.judging.lanes;
      // A lane that is named for one generator alone must suit it.
      lanes = generators.size() > 1 ? fitting_lanes(lanes, generator).value_or(lanes) : lanes;
      lineup.shares.push_back({make_checker(generator, checking)});
    }
  }
  if (!options.libfuzzer.program.empty() || !targets.empty()) {
    add_libfuzzer(lineup, options.libfuzzer, targets, folder);
  }
  return lineup;
}

}  // namespace lab::fuzz
