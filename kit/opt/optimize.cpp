// The pass manager: builds each function that is needed, runs the pipeline, and hands over.
#include "kit/opt/optimize.h"

#include <fmt/core.h>

#include <algorithm>
#include <memory>
#include <utility>

#include "kit/opt/pipeline.h"
#include "kit/opt/print.h"
#include "kit/opt/ssa_builder.h"
#include "kit/opt/summaries.h"
#include "kit/opt/verify.h"
#include "kit/support/diagnostic.h"

namespace kit::opt {

using ir::SymbolId;

namespace {

cg::LegalizeOptions legalize_options(const abi::Target& target, Engine engine) {
  cg::LegalizeOptions options{.capabilities = target.capabilities, .keeps_expect = true};
  if (engine == Engine::Interpreter) {
    options.capabilities.popcount = true;
    options.any_tail_call = true;
  }
  return options;
}

/// Gives blocks their loop depths, and a valid order unless they have one.
void prepare_for_consumer(Editor& editor) {
  Function& function = editor.function();
  const Loops& loops = editor.loops();
  const Dominators& dominators = editor.dominators();
  if (!function.is_laid_out) {
    std::erase_if(function.order, [&](BlockId block) { return dominators.is_reachable(block); });
    function.order.insert(function.order.begin(), loops.order().begin(), loops.order().end());
  }
  for (const BlockId block : function.order) {
    function.blocks[block].loop_depth = loops.depth(block);
  }
  editor.settle();
}

class Optimizer {
 public:
  Optimizer(ir::Tape& tape, const abi::Target& target, const Options& options, Consumer& consumer)
      : tape_(tape),
        options_(options),
        consumer_(consumer),
        program_(tape, options.interposable),
        context_{tape.module, target, options, program_, consumer},
        pipeline_(make_pipeline(options)),
        builder_(tape.module, target, legalize_options(target, options.engine), consumer),
        units_(tape.functions.size()),
        is_needed_(tape.module.symbols().limit(), 0) {}

  void run() {
    for (const SymbolId symbol : program_.bottom_up()) {
      unit_of(*program_[symbol].source);
    }
    find_needed_symbols();
    if (!pipeline_.late.empty() && options_.level >= 2) {
      find_constant_arguments(needed_functions_, program_);
      find_private_data(needed_functions_, context_, program_);
    }
    deliver_data();
    for (const ir::Item item : tape_.items) {
      if (item.kind == ir::ItemKind::Function) {
        deliver_function(item.index);
      } else if (item.kind == ir::ItemKind::Assembly) {
        consumer_.file_scope_assembly(tape_.assembly[item.index]);
      }
    }
    consumer_.finish();
  }

 private:
  struct Unit {
    Function function;
    Editor editor{function};
  };

  /// Builds the function and runs the early passes, if that has not been done.
  Unit& unit_of(const ir::Function& source) {
    std::unique_ptr<Unit>& unit = units_[&source - tape_.functions.data()];
    if (unit == nullptr) {
      unit = std::make_unique<Unit>();
      builder_.build(source, unit->editor);
      verify(unit->editor, "construction");
      run_stages(pipeline_.early, unit->editor);
      program_.facts(source.descriptor.symbol) = summarize(unit->editor, program_);
    }
    return *unit;
  }

  void verify(Editor& editor, std::string_view after) const {
    if (!options_.verify) {
      return;
    }
    editor.settle();
    const std::string problem = find_malformation(editor.function(), tape_.module);
    if (!problem.empty()) {
      fail_internal(fmt::format("malformed SSA after {}: {}\n{}", after, problem,
                                print(editor.function(), tape_.module)));
    }
  }

  void run_stages(std::span<const Stage> stages, Editor& editor) {
    bool leader_changed = false;
    for (const Stage stage : stages) {
      if (!stage.follows_up) {
        leader_changed = run_step(*stage.pass, editor);
      } else if (leader_changed) {
        run_step(*stage.pass, editor);
      }
    }
  }

  bool run_step(const Pass& pass, Editor& editor) {
    Function& function = editor.function();
    if (step_count_ >= options_.step_limit ||
        (function.calls_returns_twice && !pass.suits_returns_twice)) {
      return false;
    }
    const Step step{++step_count_, pass.name, tape_.module.symbol(function.descriptor.symbol).name};
    if (options_.observer != nullptr) {
      editor.settle();
      options_.observer->before_step(step, function, tape_.module);
    }
    const bool changed = pass.run(editor, context_);
    editor.remove_unreachable_blocks();
    verify(editor, pass.name);
    if (options_.observer != nullptr) {
      editor.settle();
      options_.observer->after_step(step, function, tape_.module);
      editor.reload();
    }
    return changed;
  }

  void need(SymbolId symbol) {
    if (is_needed_.contains(symbol) && std::exchange(is_needed_[symbol], 1) == 0) {
      unexplored_.push_back(symbol);
    }
  }

  void need_relocations(const ir::DataDefinition& data) {
    for (const ir::DataRelocation& relocation : data.relocations) {
      need(relocation.symbol);
    }
  }

  void need_references(const Function& function) {
    for (const BlockId block : function.order) {
      for (const NodeId id : function.nodes_in(block)) {
        const Node& node = function.nodes[id];
        if (node.op == Op::ThreadLocalAddress) {
          need(node.symbol());
        }
        for (const NodeId operand : function.operands(node)) {
          if (function.nodes[operand].op == Op::SymbolAddress) {
            need(function.nodes[operand].symbol());
          }
        }
      }
    }
    for (const ir::DataDefinition& data : function.label_data) {
      need_relocations(data);
    }
  }

  /// Late passes mention no symbol that the early result does not lead to.
  void find_needed_symbols() {
    for (const SymbolId root : program_.roots()) {
      need(root);
    }
    while (!unexplored_.empty()) {
      const SymbolId symbol = unexplored_.back();
      unexplored_.pop_back();
      const SymbolFacts& facts = program_[symbol];
      need(facts.alias_of);
      if (facts.data != nullptr) {
        need_relocations(*facts.data);
      } else if (facts.source != nullptr && facts.source->descriptor.symbol != symbol) {
        need(facts.source->descriptor.symbol);
      } else if (facts.source != nullptr) {
        need_references(needed_functions_.emplace_back(&unit_of(*facts.source).editor)->function());
      }
    }
  }

  void deliver_function(uint32_t index) {
    const SymbolId symbol = tape_.functions[index].descriptor.symbol;
    program_.facts(symbol).body = nullptr;
    const std::unique_ptr<Unit> unit = std::move(units_[index]);
    if (is_needed_[symbol] != 0) {
      run_stages(pipeline_.late, unit->editor);
      prepare_for_consumer(unit->editor);
      consumer_.define_function(unit->function);
    }
  }

  void deliver_data() {
    for (const ir::DataDefinition& data : tape_.data) {
      if (is_needed_[data.symbol] != 0) {
        consumer_.define_data(data);
      }
    }
    for (const ir::Alias alias : tape_.aliases) {
      if (is_needed_[alias.alias] != 0) {
        consumer_.define_alias(alias.alias, alias.target);
      }
    }
  }

  ir::Tape& tape_;
  const Options& options_;
  Consumer& consumer_;
  Program program_;
  const Context context_;
  const Pipeline pipeline_;
  SsaBuilder builder_;
  /// One for each of the tape's functions, from when it is built until it is delivered.
  std::vector<std::unique_ptr<Unit>> units_;
  IdVector<SymbolId, uint8_t> is_needed_;
  std::vector<SymbolId> unexplored_;
  std::vector<Editor*> needed_functions_;
  uint64_t step_count_ = 0;
};

}  // namespace

void optimize(ir::Tape& tape, const abi::Target& target, const Options& options,
              Consumer& consumer) {
  Optimizer(tape, target, options, consumer).run();
}

}  // namespace kit::opt
