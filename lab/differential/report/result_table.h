// The middle of a report: one row for each distinct result, with the lanes that gave it.
#pragma once

#include <string>

#include "lab/differential/judge.h"

namespace lab {

/// Each row shows what sets its result apart: usually the first line of output that differs.
std::string render_results(const Judgement& judgement);

}  // namespace lab
