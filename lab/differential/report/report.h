// Judgements as text for people and as JSON for programs.
#pragma once

#include <span>
#include <string>

#include "lab/differential/judge.h"

namespace lab {

/// The verdict and its cause, the source line, the lanes grouped by result, and any blame.
/// It is safe to show on a terminal, and ends with a newline.
std::string render_text(const Judgement& judgement, bool colour = false);

/// One element of `results`, on one line. It is valid whatever bytes the judgement holds.
std::string render_json(const Judgement& judgement);
/// The whole document around such elements.
std::string json_document(const Words& results);

/// How a lane ended, in a few words: `exit 0`, `trap: memory`, `time limit`.
std::string describe_ending(const Outcome& outcome);

}  // namespace lab
