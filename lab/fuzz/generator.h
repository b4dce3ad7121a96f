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
  /// Its programs are valid and defined by construction, so any other verdict is a finding too.
  bool is_exact = true;
  /// An outside program that it runs, and the packages that it needs.
  std::string_view tool;
  std::string_view packages;
  /// Its programs have two halves, which different lanes build; see `abi/pairs.h`.
  bool has_halves = false;
};

std::span<const Generator> all_generators();
/// Throws a `Failure` that lists the generators if this is not one.
const Generator& find_generator(std::string_view name);
/// Throws a `Failure` that says what to install, if anything.
void require_installed(const Generator& generator);

/// What the generator `tape` prints, for callers that need no text.
kit::ir::Tape tape_for_seed(uint64_t seed, const GeneratorOptions& options);
/// The text of one program that runs the tapes of all these seeds; see `generate_batch`.
std::string batch_for_seeds(std::span<const uint64_t> seeds, const GeneratorOptions& options);

}  // namespace lab::fuzz
