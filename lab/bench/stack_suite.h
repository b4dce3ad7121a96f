// The suite `stackvm`: the same bytecode on a stack interpreter, two register ones and the JIT.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "lab/bench/suites.h"

namespace lab::bench {

std::vector<Entry> make_stack_entries(uint64_t size);

/// A table of dispatches and code size for the entries of this suite, from one more run of each.
/// Empty if there are none.
std::string render_stack_counts(std::span<const Entry> entries);

}  // namespace lab::bench
