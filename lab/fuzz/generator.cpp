#include "lab/fuzz/generator.h"

#include "kit/support/diagnostic.h"
#include "lab/differential/text.h"
#include "lab/differential/text_program.h"
#include "lab/fuzz/abi/signature.h"
#include "lab/fuzz/c/c_generator.h"
#include "lab/fuzz/csmith.h"
#include "lab/fuzz/tape/tape_generator.h"

namespace lab::fuzz {

namespace {

std::string generate_tape_text(uint64_t seed, const GeneratorOptions& options) {
  return tape_text(tape_for_seed(seed, options), !options.portable);
}

std::string generate_c(uint64_t seed, const GeneratorOptions& options) {
  Choices choices(seed);
  return c::generate_program(choices, options.portable);
}

std::string generate_abi(uint64_t seed, const GeneratorOptions& /*options*/) {
  const abi::Signature signature = abi::signature_for_seed(seed);
  return abi::write_program({&signature, 1});
}

TapeOptions tape_options(const GeneratorOptions& options) {
  return {.forbidden = options.portable ? unportable_features : Features()};
}

constexpr Generator generators[] = {
    {"tape", Language::Kir, generate_tape_text},
    {"c", Language::C, generate_c},
    {"csmith", Language::C, generate_with_csmith, false, "csmith", "csmith and libcsmith-dev"},
    {.name = "abi", .generate = generate_abi, .has_halves = true},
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

const Generator& find_generator(std::string_view name) {
  Words names;
  for (const Generator& generator : generators) {
    if (generator.name == name) {
      return generator;
    }
    names.emplace_back(generator.name);
  }
  kit::fail("there is no generator '" + std::string(name) + "'; the generators are " +
            join(names, ", "));
}

}  // namespace lab::fuzz
