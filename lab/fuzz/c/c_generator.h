// Random C11 programs that have no undefined or unspecified behaviour, by construction.
//
// They assume only what every current compiler defines alike: two's complement integers of 8, 16,
// 32 and 64 bits that wrap when narrowed, an arithmetic `>>`, and IEEE floats that are evaluated
// in their own type.
#pragma once

#include <string>

#include "lab/fuzz/choices.h"

namespace lab::fuzz::c {

/// A portable program has no plain `char` and no `long double`.
std::string generate_program(Choices& choices, bool portable);

}  // namespace lab::fuzz::c
