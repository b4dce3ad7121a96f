// A campaign's results as text for people and as JSON for programs.
#pragma once

#include <string>

#include "lab/fuzz/campaign/records.h"

namespace lab::fuzz {

/// Both texts are safe to show on a terminal, and end with a newline.
std::string render_finding(const Finding& finding);
/// The skips, the verdicts and the totals.
std::string render_totals(const Tally& tally);
std::string render_json(const Tally& tally);

/// 1 if there is a finding, 6 if there are cases and none was conclusive, and otherwise 0.
int exit_status(const Tally& tally);

}  // namespace lab::fuzz
