// Clears generated stack programs in one child process, so that only the rest need the judge.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "lab/fuzz/generator.h"

namespace lab::fuzz {

std::string generate_stack_program(uint64_t seed, const GeneratorOptions& options);

/// See `Generator::screen`.
std::vector<uint64_t> screen_stack_programs(std::span<const uint64_t> seeds, const Panel& panel,
                                            const Limits& limits);

}  // namespace lab::fuzz
