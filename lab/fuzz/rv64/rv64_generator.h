// The generator `rv64`: static executables, laid out as in instruction_sequences.h.
#pragma once

#include <string>

#include "lab/fuzz/choices.h"

namespace lab::fuzz::rv64 {

/// Each has at least 10,000 random instructions.
std::string generate_executable(Choices& choices);

}  // namespace lab::fuzz::rv64
