#include "lab/fuzz/tape/tape_generator.h"

#include <string>

#include "kit/abi/target.h"
#include "kit/ir/merge.h"
#include "lab/fuzz/tape/function_writer.h"

namespace lab::fuzz {

namespace {

constexpr ir::Parameter entry_result{ir::Type::I64};

TapeOptions with_target(TapeOptions options) {
  if (options.target == nullptr) {
    options.target = &kit::abi::host_target();
  }
  return options;
}

void write_module(Plan& plan, int entry_statements) {
  Choices& choices = plan.choices;
  for (int64_t count = plan.has(Feature::Calls) ? choices.between(1, 3) : 0; count > 0; --count) {
    FunctionPlan function = plan.plan_function();
    FunctionWriter(plan, function).write(choices.between(1, 6), false);
    plan.publish(std::move(function));
  }
  FunctionPlan entry{
      .symbol = plan.add_symbol("main", ir::SymbolKind::Function, ir::Linkage::External),
      .result = entry_result};
  FunctionWriter(plan, entry).write(entry_statements + (plan.has(Feature::Calls) ? 0 : 12), true);
}

ir::Tape generate(Choices& choices, const TapeOptions& options, const std::string& prefix) {
  for (int entry_statements = choices.between(8, 16);; entry_statements += 8) {
    ir::Tape tape(ir::Module(options.target->triple));
    ir::Recorder recorder(tape);
    kit::cg::Builder builder(tape.module, recorder);
    Plan plan(choices, builder, options, prefix);
    write_module(plan, entry_statements);
    if (count_instructions(tape) >= least_instruction_count) {
      return tape;
    }
  }
}

/// A `main` that calls each of the others and keeps its result.
ir::Tape make_batch_driver(std::span<const std::string> prefixes, std::string_view triple) {
  ir::Tape tape{ir::Module(triple)};
  ir::Module& module = tape.module;
  ir::Recorder recorder(tape);
  kit::cg::Builder builder(module, recorder);
  const ir::SignatureId signature = module.intern_signature({.result = entry_result});
  builder.begin_function({module.intern_symbol("main", ir::SymbolKind::Function), signature}, {});
  for (const std::string& prefix : prefixes) {
    const ir::SymbolId entry = module.intern_symbol(prefix + "main", ir::SymbolKind::Function);
    const ir::SymbolId result = module.intern_symbol(prefix + "result", ir::SymbolKind::Data);
    recorder.define_data(
        {.symbol = result, .alignment = sizeof(uint64_t), .size = sizeof(uint64_t)});
    builder.store(ir::Operand::global(result),
                  builder.call(signature, ir::Operand::global(entry), {}));
  }
  builder.return_value(builder.integer(entry_result.type, 0));
  builder.end_function();
  return tape;
}

}  // namespace

ir::Tape generate_tape(Choices& choices, const TapeOptions& options) {
  return generate(choices, with_target(options), "");
}

ir::Tape generate_batch(std::span<const uint64_t> seeds, const TapeOptions& options) {
  TapeOptions each = with_target(options);
  each.forbidden |= Feature::Traps;
  std::vector<std::string> prefixes;
  std::vector<ir::Tape> tapes;
  for (const uint64_t seed : seeds) {
    Choices choices(seed);
    prefixes.push_back("seed" + std::to_string(seed) + "_");
    tapes.push_back(generate(choices, each, prefixes.back()));
  }
  const ir::Tape driver = make_batch_driver(prefixes, each.target->triple);
  std::vector<ir::MergeInput> inputs{{"the batch", &driver}};
  for (size_t index = 0; index < tapes.size(); ++index) {
    inputs.push_back({prefixes[index], &tapes[index]});
  }
  return ir::merge(inputs);
}

size_t count_instructions(const ir::Tape& tape) {
  size_t count = 0;
  for (const ir::Function& function : tape.functions) {
    count += function.instructions.size();
  }
  return count;
}

}  // namespace lab::fuzz
