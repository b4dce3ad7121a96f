// printf's format language, with every argument checked against its conversion.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "lab/differential/reference/value.h"

namespace lab::reference {

class Machine;

/// What printf would write.
std::string format_text(Machine& machine, std::string_view format,
                        std::span<const Argument> arguments);

}  // namespace lab::reference
