// The lanes that exist, and how a user's choice among them becomes a panel.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "lab/differential/lanes/lane.h"

namespace lab {

/// `NAME=COMMAND`, as `--cc` and `--runner` take it.
struct NamedCommand {
  std::string name;
  Words words;
};

/// Throws a `Failure` that mentions `option` if either half is missing.
NamedCommand parse_named_command(std::string_view option, std::string_view text);

struct LaneChoice {
  /// `all` stands for every lane. With no names, the quick set runs.
  Words names;
  /// Each is a further lane, or replaces the built-in one of its name.
  std::vector<NamedCommand> compilers;
  std::vector<NamedCommand> runners;
};

/// The `--runner` that was given for the lane, which is then noted in `traits`, or else `usual`.
Words choose_runner(const LaneChoice& choice, LaneTraits& traits, Words usual = {});

using Lanes = std::vector<std::unique_ptr<Lane>>;

struct Panel {
  Lanes lanes;
  /// Run only to settle a disagreement among the others.
  Lanes witnesses;
};

/// A lane that cannot take the language is left out, unless it was asked for by name.
/// Throws a `Failure` that lists the lanes if a name is unknown.
Panel make_panel(const LaneChoice& choice, Language language);

/// The built-in lanes, in the order of reports.
Words lane_names();

}  // namespace lab
