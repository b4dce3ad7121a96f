// The sources of random programs.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lab/differential/program.h"

namespace lab {
struct Limits;
struct Panel;
}  // namespace lab

namespace lab::fuzz {

namespace abi {
struct Signature;
}  // namespace abi

struct GeneratorOptions {
  /// The program must have the same result on every CPU.
  bool portable = false;
};

/// How a campaign gets from seeds to verdicts.
enum class Method : uint8_t {
  /// Each program goes to the judge.
  OneByOne,
  /// Many tapes share a process or an executable; see `campaign/tape_screen.h`.
  TapeScreen,
  /// Programs have two halves, which different lanes build; see `abi/pairs.h`.
  Pairs,
};

struct Generator {
  /// As `--generator` takes it.
  std::string_view name;
  Language language = Language::C;
  /// The file of a seed's program, which is the same on every machine. It may hold any bytes.
  std::string (*generate)(uint64_t seed, const GeneratorOptions& options) = nullptr;
  Method method = Method::OneByOne;
  /// The seeds that a worker takes at once: a few tenths of a second's worth.
  uint64_t batch_size = 4;
  /// The lanes when the user names none, with blanks between them. Empty for the quick set.
  std::string_view usual_lanes;
  /// The lane that joins a lone one, so that there are two to compare.
  std::string_view oracle_lane = "ref";
  /// Its programs are valid and defined by construction, so any other verdict is a finding too.
  bool is_exact = true;
  /// The reducer can edit its programs.
  bool is_reducible = true;
  /// An outside program that it runs, and the packages that it needs.
  std::string_view tool;
  std::string_view packages;
  /// For `OneByOne`, a quicker way than the judge: it gives the seeds on which it saw all the lanes
  /// agree, and the judge gets the others.
  std::vector<uint64_t> (*screen)(std::span<const uint64_t> seeds, const Panel& panel,
                                  const Limits& limits) = nullptr;
  /// For `Method::Pairs`.
  abi::Signature (*signature)(uint64_t seed) = nullptr;
  /// Its programs need a target that has Microsoft's calling convention.
  bool uses_ms_abi = false;
};

std::span<const Generator> all_generators();
/// For a help text: "tape, c, ...".
std::string generator_names();
/// Throws a `Failure` that lists the generators if this is not one.
const Generator& find_generator(std::string_view name);
/// Throws a `Failure` that says what to install, if anything.
void require_installed(const Generator& generator);

/// What the generator `tape` prints, for callers that need no text.
kit::ir::Tape tape_for_seed(uint64_t seed, const GeneratorOptions& options);
/// The text of one program that runs the tapes of all these seeds; see `generate_batch`.
std::string batch_for_seeds(std::span<const uint64_t> seeds, const GeneratorOptions& options);

}  // namespace lab::fuzz
