// What to tell someone who uses a standard name without declaring it.
#pragma once

#include <string_view>

namespace kit::lang::c {

/// The end of a sentence, from its semicolon; empty for a name that kit knows nothing of.
std::string_view advice_for_undeclared(std::string_view name);

}  // namespace kit::lang::c
