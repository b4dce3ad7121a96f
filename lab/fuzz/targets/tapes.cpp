// The targets that generate a tape.
#include <fmt/core.h>

#include "kit/ir/text.h"
#include "kit/obj/elf/object_file.h"
#include "kit/opt/pass.h"
#include "kit/pipeline/compile.h"
#include "kit/support/diagnostic.h"
#include "lab/fuzz/in_process/differential.h"
#include "lab/fuzz/tape/tape_generator.h"
#include "lab/fuzz/targets/targets.h"

namespace lab::fuzz {

namespace {

namespace ir = kit::ir;
namespace opt = kit::opt;
namespace pipeline = kit::pipeline;

/// The JIT, after one pass and the SSA verifier.
class PassEngine final : public Engine {
 public:
  explicit PassEngine(const opt::Pass& pass) : Engine(std::string(pass.name)), pass_(&pass) {}

  Observation run(ir::Tape& tape, TrapGuard& guard) override {
    const pipeline::Options options{
        .optimization = {.level = 2, .passes = std::span(&pass_, 1), .verify = true},
        .destination = pipeline::Destination::Jit};
    return run_object(pipeline::compile(tape, options), tape, guard);
  }

 private:
  const opt::Pass* pass_;
};

ir::Tape tape_from(Bytes input) {
  Choices choices(input);
  return generate_tape(choices);
}

void compare_with_reference(Bytes input, Engines engines) {
  ir::Tape tape = tape_from(input);
  const std::vector<Difference> differences = Differential(std::move(engines)).check(tape);
  if (!differences.empty()) {
    kit::fail_internal(fmt::format("{} {}, for this tape:\n{}", differences[0].engine,
                                   differences[0].description,
                                   ir::print(tape_from(input), {.locations = false})));
  }
}

std::vector<uint8_t> object_file_of(ir::Tape& tape) {
  return kit::obj::elf::write_object(pipeline::compile(tape, {}));
}

}  // namespace

ir::Tape through_text(const ir::Tape& tape) {
  const std::string text = ir::print(tape, {.locations = false});
  ir::Tape parsed = ir::parse(text, {.path = "printed.kir"});
  if (ir::print(parsed, {.locations = false}) != text) {
    kit::fail_internal("this text changes when it is parsed and printed:\n" + text);
  }
  return parsed;
}

void fuzz_differential(Bytes input) {
  compare_with_reference(input, make_kit_engines());
}

void fuzz_passes(Bytes input) {
  Engines engines;
  for (const opt::Pass& pass : opt::all_passes()) {
    engines.push_back(std::make_unique<PassEngine>(pass));
  }
  compare_with_reference(input, std::move(engines));
}

void fuzz_round_trip(Bytes input) {
  ir::Tape tape = tape_from(input);
  ir::Tape parsed = through_text(tape);
  // Equal texts alone would hide whatever the printer leaves out.
  if (object_file_of(parsed) != object_file_of(tape)) {
    kit::fail_internal("this text compiles to other code than its tape:\n" + ir::print(parsed));
  }
}

}  // namespace lab::fuzz
