// What a reduced program still uses. The reducer has taken away all that the fault can do without,
// so programs with much in common are likely to show the same fault.
#pragma once

#include <string_view>

#include "lab/differential/program.h"

namespace lab::fuzz {

/// In order, and each once. What nearly every program needs is left out.
Words traits_of(std::string_view text, Language language);

bool are_alike(const Words& left, const Words& right);

}  // namespace lab::fuzz
