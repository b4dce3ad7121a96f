// kit-fuzz gen: prints generated programs, or what they execute.
#include <fmt/core.h>

#include "kit/support/diagnostic.h"
#include "lab/differential/command_line.h"
#include "lab/fuzz/commands/commands.h"
#include "lab/fuzz/generator.h"
#include "lab/fuzz/seed_range.h"
#include "lab/fuzz/tape/statistics.h"
#include "lab/fuzz/tape/tape_generator.h"

namespace lab::fuzz {

namespace {

constexpr uint64_t largest_batch = 10'000;

std::string statistics(SeedRange seeds, const GeneratorOptions& options) {
  reference::OpCounts counts{};
  uint64_t tapes = 0;
  uint64_t instructions = 0;
  uint64_t steps = 0;
  uint64_t traps = 0;
  do {
    const kit::ir::Tape tape = tape_for_seed(seeds.first + tapes, options);
    const reference::Result result = reference::evaluate(tape, {.counts = &counts});
    instructions += count_instructions(tape);
    steps += result.steps;
    traps += result.ending == reference::Ending::Trap ? 1 : 0;
  } while (tapes++ != seeds.last - seeds.first);
  return render_counts(counts) +
         fmt::format("tapes: {}, of which {} trap; on average {} instructions and {} steps\n",
                     tapes, traps, instructions / tapes, steps / tapes);
}

std::string batch(SeedRange range, const GeneratorOptions& options) {
  if (range.last - range.first >= largest_batch) {
    kit::fail(fmt::format("one program holds at most {} seeds", largest_batch));
  }
  std::vector<uint64_t> seeds;
  for (uint64_t index = 0; index <= range.last - range.first; ++index) {
    seeds.push_back(range.first + index);
  }
  return batch_for_seeds(seeds, options);
}

/// Either of the two may be empty.
const Generator& choose_generator(const std::string& name, const std::string& emit) {
  if (!emit.empty() && emit != "ir" && emit != "c") {
    kit::fail(fmt::format("--emit takes ir or c, not '{}'", emit));
  }
  const Generator& generator = find_generator(!name.empty() ? name : emit == "c" ? "c" : "tape");
  if (!emit.empty() && generator.language != (emit == "c" ? Language::C : Language::Kir)) {
    kit::fail(fmt::format("the generator {} cannot emit {}", name, emit));
  }
  require_installed(generator);
  return generator;
}

}  // namespace

int gen_command(std::span<char* const> words) {
  CommandLine command_line("kit-fuzz gen", "Prints the random program of a seed.\n",
                           "With a range, one program runs the tapes of all its seeds.\n\n"
                           "Example:\n  kit-fuzz gen --seed 7 --emit=c > prog.c");
  std::string seed;
  std::string emit;
  std::string name;
  bool shows_statistics = false;
  GeneratorOptions options;
  command_line.add("--seed,--seeds", "N|A..B", seed, "The seed, or a range of them");
  command_line.add("--emit", "ir|c", emit, "The language of the program (default: ir)");
  command_line.add("--generator", "NAME", name, generator_names() + " (default: by --emit)");
  command_line.add_flag("--portable", options.portable, "Keep to what every CPU does alike");
  command_line.add_flag("--statistics", shows_statistics,
                        "Print how often each op ran at each width, in place of the program");
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  if (seed.empty()) {
    kit::fail("--seed is needed; see kit-fuzz gen --help");
  }
  const Generator& generator = choose_generator(name, emit);
  const SeedRange seeds = parse_seed_range(seed);
  if (generator.method != Method::TapeScreen && (shows_statistics || seeds.first != seeds.last)) {
    kit::fail("--statistics and a range of seeds are only for tapes");
  }
  if (shows_statistics) {
    print(statistics(seeds, options));
  } else if (seeds.first != seeds.last) {
    print(batch(seeds, options));
  } else {
    print(generator.generate(seeds.first, options));
  }
  return 0;
}

}  // namespace lab::fuzz
