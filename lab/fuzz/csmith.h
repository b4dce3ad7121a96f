// Csmith as a source of programs.
#pragma once

#include <cstdint>
#include <string>

#include "lab/fuzz/generator.h"

namespace lab::fuzz {

/// The text depends on Csmith's version. Throws a `Failure` if Csmith fails.
std::string generate_with_csmith(uint64_t seed, const GeneratorOptions& options);

}  // namespace lab::fuzz
