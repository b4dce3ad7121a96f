#include "lab/fuzz/generator.h"

#include "kit/support/diagnostic.h"
#include "lab/differential/text.h"
#include "lab/differential/text_program.h"
#include "lab/fuzz/abi/signature.h"
#include "lab/fuzz/c/c_generator.h"
#include "lab/fuzz/csmith.h"
#include "lab/fuzz/rv64/rv64_generator.h"
#include "lab/fuzz/stack_screen.h"
#include "lab/fuzz/tape/tape_generator.h"
#include "lab/fuzz/tape_in_c.h"

namespace lab::fuzz {

namespace {

std::string generate_tape_text(uint64_t seed, const GeneratorOptions& options) {
  return tape_text(tape_for_seed(seed, options), !options.portable);
}

std::string generate_tape_in_c(uint64_t seed, const GeneratorOptions& /*options*/) {
  return tape_in_c(seed);
}

std::string generate_c(uint64_t seed, const GeneratorOptions& options) {
  Choices choices(seed);
  return c::generate_program(choices, options.portable);
}

template <abi::SignatureSource source>
std::string generate_halves(uint64_t seed, const GeneratorOptions& /*options*/) {
  const abi::Signature signature = source(seed);
  return abi::write_program({&signature, 1});
}

std::string generate_rv64(uint64_t seed, const GeneratorOptions& /*options*/) {
  Choices choices(seed);
  return rv64::generate_executable(choices);
}

template <abi::SignatureSource source>
constexpr Generator halves_generator(std::string_view name, bool uses_ms_abi = false) {
  return {.name = name,
          .generate = generate_halves<source>,
          .method = Method::Pairs,
          .batch_size = 100,
          .signature = source,
          .uses_ms_abi = uses_ms_abi};
}

TapeOptions tape_options(const GeneratorOptions& options) {
  return {.forbidden = options.portable ? unportable_features : Features()};
}

/// A row is all that `kit-fuzz` and `ci/nightly` need to know of a generator.
constexpr Generator generators[] = {
    {.name = "tape",
     .language = Language::Kir,
     .generate = generate_tape_text,
     .method = Method::TapeScreen,
     .batch_size = 100,
     .usual_lanes = "interp interp-switch jit-O0 jit-O1 jit-O2"},
    {.name = "c", .generate = generate_c},
    {.name = "csmith",
     .generate = generate_with_csmith,
     .batch_size = 1,
     .is_exact = false,
     .tool = "csmith",
     .packages = "csmith and libcsmith-dev"},
    {.name = "tape-c", .generate = generate_tape_in_c},
    halves_generator<abi::signature_for_seed>("abi"),
    halves_generator<abi::microsoft_signature_for_seed>("ms-abi", /*uses_ms_abi=*/true),
    halves_generator<abi::layout_for_seed>("layout"),
    {.name = "stack",
     .language = Language::Stack,
     .generate = generate_stack_program,
     .batch_size = 20,
     .usual_lanes = "all",
     .oracle_lane = "stack",
     .is_reducible = false,
     .screen = screen_stack_programs},
    {.name = "rv64",
     .language = Language::Elf,
     .generate = generate_rv64,
     .batch_size = 1,
     .usual_lanes = "emu emu-hot emu-interp qemu",
     .oracle_lane = "qemu",
     .is_reducible = false,
     .tool = "qemu-riscv64",
     .packages = "qemu-user"},
};

}  // namespace

kit::ir::Tape tape_for_seed(uint64_t seed, const GeneratorOptions& options) {
  Choices choices(seed);
  return generate_tape(choices, tape_options(options));
}

std::string batch_for_seeds(std::span<const uint64_t> seeds, const GeneratorOptions& options) {
  return tape_text(generate_batch(seeds, tape_options(options)), !options.portable);
}

void require_installed(const Generator& generator) {
  if (!generator.tool.empty() && find_program(std::string(generator.tool)).empty()) {
    kit::fail("the generator " + std::string(generator.name) + " needs the packages " +
              std::string(generator.packages));
  }
}

std::span<const Generator> all_generators() {
  return generators;
}

std::string generator_names() {
  Words names;
  for (const Generator& generator : generators) {
    names.emplace_back(generator.name);
  }
  return join(names, ", ");
}

const Generator& find_generator(std::string_view name) {
  for (const Generator& generator : generators) {
    if (generator.name == name) {
      return generator;
    }
  }
  kit::fail("there is no generator '" + std::string(name) + "'; the generators are " +
            generator_names());
}

}  // namespace lab::fuzz
