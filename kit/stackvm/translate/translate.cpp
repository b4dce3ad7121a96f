#include "kit/stackvm/translate/translate.h"

#include <cstddef>

#include "kit/abi/target.h"
#include "kit/stackvm/translate/module_plan.h"

namespace kit::stackvm {

using ir::Operand;

ir::Type ir_type_of(Kind kind) {
  using enum ir::Type;
  constexpr ir::Type types[] = {I32, I32, I8, I16, I32, I64, F32, F64, I32, Ptr, Ptr, Ptr};
  return types[to_index(kind)];
}

Operand constant_of(cg::Builder& builder, ir::Type type, Word bits) {
  return ir::is_float(type) ? builder.constant(type, bits)
                            : Operand::immediate(type, static_cast<int64_t>(bits));
}

Operand to_word(cg::Builder& builder, Operand value) {
  return ir::is_integer(value.type()) ? builder.resize(ir::Type::I64, value, false)
                                      : builder.convert(ir::Op::Bitcast, ir::Type::I64, value);
}

Operand from_word(cg::Builder& builder, ir::Type type, Operand word) {
  return ir::is_integer(type) ? builder.resize(type, word, false)
                              : builder.convert(ir::Op::Bitcast, type, word);
}

std::optional<uint32_t> known_callee(const Program& program, const Step& step) {
  if (step.operation() == Operation::Call) {
    return step.subject;
  }
  const Method& method =
      program.types.classes[step.subject].methods[step.instruction.immediates[1]];
  return method.is_overridden ? std::nullopt : std::optional(method.function);
}

namespace {

class ModuleTranslator {
 public:
  ModuleTranslator(const Program& program, ir::Tape& tape)
      : program_(program), module_(tape.module), recorder_(tape), builder_(module_, recorder_) {}

  void translate() {
    plan_.functions.resize(program_.functions.size());
    find_collecting_functions();
    declare_functions();
    define_data();
    define_method_tables();
    // Whether a function that calls none can throw is known only once it is translated.
    for (const bool is_leaf : {true, false}) {
      for (uint32_t number = 0; number < program_.functions.size(); ++number) {
        const Function& function = program_.functions[number];
        if (!function.is_native && (function.stack_cost == 0) == is_leaf) {
          plan_.functions[number].may_throw = translate_function(program_, plan_, number, builder_);
        }
      }
    }
    define_entry();
    recorder_.finish();
  }

 private:
  void find_collecting_functions() {
    std::vector<std::vector<uint32_t>> callers(program_.functions.size());
    std::vector<uint32_t> pending;
    for (uint32_t number = 0; number < callers.size(); ++number) {
      const Function& function = program_.functions[number];
      if (function.is_native && may_collect(program_, static_cast<Native>(number))) {
        pending.push_back(number);
      }
      for (const Step& step : function.steps) {
        if (!step.is_reached || !step.is_safe_point()) {
          continue;
        }
        const bool allocates = step.operation() == Operation::Allocate;
        const std::optional<uint32_t> callee =
            allocates ? std::nullopt : known_callee(program_, step);
        (callee ? callers[*callee] : pending).push_back(number);
      }
    }
    while (!pending.empty()) {
      const uint32_t number = pending.back();
      pending.pop_back();
      if (!plan_.functions[number].may_collect) {
        plan_.functions[number].may_collect = true;
        pending.insert(pending.end(), callers[number].begin(), callers[number].end());
      }
    }
  }

  ir::SymbolId internal_symbol(std::string_view name, ir::SymbolKind kind) {
    const ir::SymbolId symbol = module_.intern_symbol(name, kind);
    module_.symbol(symbol).linkage = ir::Linkage::Internal;
    return symbol;
  }

  ir::Type type_of(TypeId type) const { return ir_type_of(program_.types.kind_of(type)); }

  void declare_functions() {
    constexpr ir::Parameter native[] = {{ir::Type::I64}, {ir::Type::I64}, {ir::Type::I64}};
    plan_.native_signature = module_.intern_signature({{ir::Type::I64}, native});
    plan_.allocate = module_.intern_symbol(allocate_symbol, ir::SymbolKind::Function);
    plan_.remember = module_.intern_symbol(remember_symbol, ir::SymbolKind::Function);
    for (size_t number = 0; number < plan_.functions.size(); ++number) {
      const Function& function = program_.functions[number];
      FunctionPlan& plan = plan_.functions[number];
      if (function.is_native) {
        plan.symbol = module_.intern_symbol(function.name, ir::SymbolKind::Function);
        continue;
      }
      plan.symbol = internal_symbol(function.name, ir::SymbolKind::Function);
      plan.takes_roots = function.is_method || plan.may_collect;
      plan.takes_free_slots = function.is_method || function.stack_cost != 0;
      std::vector<ir::Parameter> parameters;
      for (const TypeId type : function.parameters()) {
        parameters.push_back({type_of(type)});
      }
      if (plan.takes_roots) {
        parameters.push_back({ir::Type::Ptr});
      }
      if (plan.takes_free_slots) {
        parameters.push_back({ir::Type::I64});
      }
      plan.signature = module_.intern_signature({{type_of(function.result)}, parameters});
    }
  }

  ir::SymbolId define(std::string_view name, ir::DataDefinition data) {
    data.symbol = internal_symbol(name, ir::SymbolKind::Data);
    data.alignment = word_size;
    recorder_.define_data(data);
    return data.symbol;
  }

  void define_data() {
    plan_.state = module_.intern_symbol(state_symbol, ir::SymbolKind::Data);
    module_.symbol(plan_.state).visibility = ir::Visibility::Protected;
    recorder_.define_data({.symbol = plan_.state,
                           .alignment = word_size,
                           .size = sizeof(SharedState) + program_.globals.size() * word_size});
    const std::span<const uint8_t> constants(
        reinterpret_cast<const uint8_t*>(program_.constants.data()),
        program_.constants.size() * word_size);
    plan_.constants =
        define("$constants", {.size = constants.size(), .read_only = true, .bytes = constants});
    plan_.thrown = define("$thrown", {.size = word_size});
    for (const Global& global : program_.globals) {
      const auto offset =
          static_cast<int32_t>(sizeof(SharedState) + plan_.globals.size() * word_size);
      plan_.globals.push_back(type_of(global.type) == ir::Type::Ptr
                                  ? Operand::global(plan_.state, offset)
                                  : Operand::global(define(global.name, {.size = word_size})));
    }
  }

  /// The tables follow the array of their addresses, in the same object.
  void define_method_tables() {
    constexpr std::string_view name = "$methods";
    const std::vector<Class>& classes = program_.types.classes;
    plan_.method_tables = internal_symbol(name, ir::SymbolKind::Data);
    std::vector<ir::DataRelocation> pointers(classes.size());
    for (size_t number = 0; number < classes.size(); ++number) {
      pointers[number] = {.offset = number * word_size,
                          .symbol = plan_.method_tables,
                          .addend = std::ssize(pointers) * word_size};
      for (const Method& method : classes[number].methods) {
        pointers.push_back({pointers.size() * word_size, plan_.functions[method.function].symbol});
      }
    }
    define(name, {.size = pointers.size() * word_size, .read_only = true, .relocations = pointers});
  }

  void define_entry() {
    const Function& main = program_.entry();
    const FunctionPlan& plan = plan_.functions[&main - program_.functions.data()];
    constexpr ir::Parameter parameters[] = {{ir::Type::Ptr}, {ir::Type::I64}};
    const ir::LocalDescriptor locals[] = {{ir::Type::Ptr}, {ir::Type::I64}};
    builder_.begin_function({module_.intern_symbol(entry_symbol, ir::SymbolKind::Function),
                             module_.intern_signature({{ir::Type::I64}, parameters})},
                            locals);
    const Operand stack = Operand::local(ir::Type::Ptr, ir::LocalId{1});
    const Operand thrown = Operand::global(plan_.thrown);
    builder_.store(thrown, Operand::immediate(ir::Type::Ptr, null_value));
    for (const Operand global : plan_.globals) {
      if (global.symbol_id() != plan_.state) {
        builder_.store(global, builder_.size(0));
      }
    }
    std::vector<Operand> arguments;
    arguments.reserve(main.parameter_count + std::size(parameters));
    for (int32_t index = 0; index < std::ssize(main.parameters()); ++index) {
      arguments.push_back(
          builder_.load(ir::Type::I64, Operand::indirect(stack, index * word_size)));
    }
    if (plan.takes_roots) {
      arguments.push_back(stack);
    }
    if (plan.takes_free_slots) {
      arguments.push_back(Operand::local(ir::Type::I64, ir::LocalId{2}));
    }
    const Operand result = builder_.call(plan.signature, Operand::global(plan.symbol), arguments);
    builder_.store(Operand::global(plan_.state, offsetof(SharedState, uncaught)),
                   builder_.load(ir::Type::Ptr, thrown));
    builder_.return_value(to_word(builder_, result));
    builder_.end_function();
  }

  const Program& program_;
  ir::Module& module_;
  ir::Recorder recorder_;
  cg::Builder builder_;
  ModulePlan plan_;
};

}  // namespace

ir::Tape translate(const Program& program) {
  ir::Tape tape{ir::Module(abi::host_target().triple)};
  ModuleTranslator(program, tape).translate();
  return tape;
}

}  // namespace kit::stackvm
