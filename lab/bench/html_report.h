// A page of the history that needs no other file and no script.
#pragma once

#include <span>
#include <string>

#include "lab/bench/results.h"

namespace lab::bench {

/// `runs` are oldest first, and there is at least one.
std::string render_html(std::span<const Run> runs);

}  // namespace lab::bench
