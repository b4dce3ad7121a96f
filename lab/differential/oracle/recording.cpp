#include "lab/differential/oracle/recording.h"

#include <unistd.h>

#include <algorithm>

#include "kit/ir/text.h"
#include "kit/ir/verifier.h"
#include "kit/pipeline/compile.h"
#include "lab/differential/input_kind.h"
#include "lab/differential/lanes/front_end.h"
#include "lab/differential/process/wire.h"
#include "lab/differential/process/workers.h"

namespace lab {
namespace {

namespace ir = kit::ir;
namespace pipeline = kit::pipeline;

/// The text of a tape is far longer than the output that a program is allowed.
constexpr uint64_t longest_tape_text = 1024 * mebibyte;

bool defines_main(const ir::Tape& tape) {
  const ir::SymbolId entry = tape.module.find_symbol("main");
  const auto is_function = [&](const ir::Function& each) {
    return each.descriptor.symbol == entry;
  };
  const auto is_alias = [&](const ir::Alias& each) { return each.alias == entry; };
  return std::any_of(tape.functions.begin(), tape.functions.end(), is_function) ||
         std::any_of(tape.aliases.begin(), tape.aliases.end(), is_alias);
}

/// Runs the front end, and throws its first error.
ir::Tape read_sources(const Program& program, const pipeline::Options& options) {
  std::vector<pipeline::Source> sources{pipeline::load_source(program.path)};
  if (sources[0].text.empty() && program.options.other_sources.empty()) {
    kit::fail(program.path + " is empty");
  }
  for (const std::string& path : program.options.other_sources) {
    sources.push_back(pipeline::load_source(path));
  }
  kit::Diagnostics diagnostics;
  std::optional<ir::Tape> tape = pipeline::record_program(std::move(sources), options, diagnostics);
  throw_first_error(diagnostics);
  if (const std::optional<ir::Violation> violation = ir::find_violation(tape.value())) {
    kit::fail_internal("the front end made a malformed tape: " + violation->message);
  }
  if (!defines_main(*tape)) {
    kit::fail(program.path + " has no function main");
  }
  return std::move(*tape);
}

Recording record_in_child(const Program& program, const kit::abi::Target& target,
                          const Limits& limits, uint32_t reverse_through_line) {
  FrontEnd front_end(program.options, target);
  pipeline::Options& options = front_end.options();
  options.c.record_checks = true;
  options.c.reverse_evaluation_order = reverse_through_line != 0;
  options.c.reverse_through_line = reverse_through_line;
  Launch launch = tool_launch(limits);
  launch.output_bytes = longest_tape_text;
  Outcome outcome = Wire::unpack<Outcome>(run_in_worker([&] {
    Sandbox sandbox;
    return Wire::pack(run_stage(launch, sandbox, [&] {
      const auto own_reader = input_kind(program.language).record;
      write_all(STDOUT_FILENO, ir::print(own_reader != nullptr ? own_reader(program, target)
                                                               : read_sources(program, options)));
    }));
  }));
  if (outcome.status != Status::Exit) {
    outcome.output.clear();
    return {.failure = std::move(outcome)};
  }
  try {
    return {std::make_unique<ir::Tape>(ir::parse(outcome.output, {.verify = false}))};
  } catch (const kit::Failure& failure) {
    return {.failure = problem_outcome(
                Status::Crash, std::string("the tape cannot be read back: ") + failure.what())};
  }
}

}  // namespace

Recording record(const Program& program, const kit::abi::Target& target, const Limits& limits,
                 uint32_t reverse_through_line) {
  Recording recording = program.tape != nullptr
                            ? Recording{std::make_unique<ir::Tape>(ir::clone(*program.tape))}
                            : record_in_child(program, target, limits, reverse_through_line);
  if (recording.tape && program.language == Language::Kir) {
    recording.observed = add_harness(*recording.tape);
  }
  return recording;
}

Recording record_unguarded(const Program& program, const kit::abi::Target& target) {
  FrontEnd front_end(program.options, target);
  front_end.options().c.record_checks = true;
  // Through text, as from a child, so that lanes get the very same tape.
  const std::string text = ir::print(read_sources(program, front_end.options()));
  Recording recording{std::make_unique<ir::Tape>(ir::parse(text, {.verify = false}))};
  if (program.language == Language::Kir) {
    recording.observed = add_harness(*recording.tape);
  }
  return recording;
}

}  // namespace lab
