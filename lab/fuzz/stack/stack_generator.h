// Random programs for the stack machine. Each passes the verifier, ends, and has one right output.
#pragma once

#include <string>

#include "lab/fuzz/choices.h"

namespace lab::fuzz::stack {

/// Gives `.kasm` text.
std::string generate_program(Choices& choices);

}  // namespace lab::fuzz::stack
