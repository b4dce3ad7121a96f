#include "lab/fuzz/generator.h"

#include "kit/ir/text.h"
#include "kit/support/diagnostic.h"
#include "lab/differential/text.h"
#include "lab/fuzz/tape/tape_generator.h"

namespace lab::fuzz {

namespace {

std::string generate_tape_text(uint64_t seed, const GeneratorOptions& options) {
  return kit::ir::print(tape_for_seed(seed, options), {.locations = false});
}

constexpr Generator generators[] = {
    {"tape", Language::Kir, generate_tape_text},
};

}  // namespace

kit::ir::Tape tape_for_seed(uint64_t seed, const GeneratorOptions& options) {
  Choices choices(seed);
  return generate_tape(choices, {.forbidden = options.portable ? unportable_features : Features()});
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
