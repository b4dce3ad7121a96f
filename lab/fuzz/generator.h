// The sources of random programs.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "lab/differential/program.h"

namespace lab::fuzz {

struct GeneratorOptions {
  /// The program must have the same result on every CPU.
  bool portable = false;
};

struct Generator {
  /// As `--generator` takes it.
  std::string_view name;
  Language language = Language::C;
  /// The text of a seed's program, which is the same on every machine.
  std::string (*generate)(uint64_t seed, const GeneratorOptions& options) = nullptr;
};

std::span<const Generator> all_generators();
/// Throws a `Failure` that lists the generators if this is not one.
const Generator& find_generator(std::string_view name);

/// What the generator `tape` prints, for callers that need no text.
kit::ir::Tape tape_for_seed(uint64_t seed, const GeneratorOptions& options);

}  // namespace lab::fuzz
