// What the reducer knows of `printf`'s formats.
#pragma once

#include <string_view>

#include "lab/differential/process/words.h"

namespace lab::reduce::c {

/// The conversions of a format, each of which takes one argument.
Words conversions_of(std::string_view literal);

/// Whether some call has fewer arguments than conversions. The reference evaluator cannot say so
/// for a call that only a wrong lane reaches.
bool has_starved_format(std::string_view program);

}  // namespace lab::reduce::c
