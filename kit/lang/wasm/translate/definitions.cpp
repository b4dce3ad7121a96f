// The symbols of a translated module, and the functions that join it to the runtime.
#include <fmt/core.h>

#include <algorithm>

#include "kit/lang/wasm/translate.h"
#include "kit/lang/wasm/translate/translator.h"
#include "kit/obj/bytes.h"

namespace kit::lang::wasm {

namespace {

constexpr uint32_t word_size = sizeof(uint64_t);
/// The module's own compiler has inlined what pays, and more only makes this one slower.
constexpr uint32_t most_inlined_bytes = 128;

ir::SymbolId add_internal(ir::Module& tables, std::string_view name, ir::SymbolKind kind) {
  const ir::SymbolId symbol = tables.intern_symbol(name, kind);
  tables.symbol(symbol).linkage = ir::Linkage::Internal;
  return symbol;
}

}  // namespace

Type machine_type(ValueType type) {
  switch (type) {
    case ValueType::I32:
      return Type::I32;
    case ValueType::F32:
      return Type::F32;
    case ValueType::F64:
      return Type::F64;
    default:
      return Type::I64;
  }
}

ir::SignatureId Translator::signature_of(ValueTypes parameters, ValueTypes results) {
  std::vector<ir::Parameter> passed;
  for (const ValueType type : parameters) {
    passed.push_back({machine_type(type)});
  }
  const Type result = results.empty() ? Type::Void : machine_type(results[0]);
  return builder_.module().intern_signature({.result = {result}, .parameters = passed});
}

void Translator::declare() {
  ir::Module& tables = builder_.module();
  for (const FunctionType& type : module_.types) {
    signatures_.push_back(signature_of(type.parameters, type.results));
  }
  function_symbols_.resize(module_.functions.size());
  for (size_t index = 0; index < function_symbols_.size(); ++index) {
    if (bindings_.functions[index]->code == 0) {
      function_symbols_[index] =
          add_internal(tables, fmt::format("function.{}", index), ir::SymbolKind::Function);
    }
  }
  // The optimizer can tell such a copy from linear memory, which it cannot tell from a cell.
  global_symbols_.resize(module_.globals.size());
  for (size_t index = 0; index < global_symbols_.size(); ++index) {
    if (module_.globals[index].is_mutable && bindings_.globals[index].is_private) {
      global_symbols_[index] =
          add_internal(tables, fmt::format("global.{}", index), ir::SymbolKind::Data);
      std::array<uint8_t, word_size> bytes{};
      obj::store(bytes.data(), *bindings_.globals[index].cell);
      builder_.target().define_data({.symbol = global_symbols_[index],
                                     .alignment = word_size,
                                     .size = word_size,
                                     .bytes = bytes});
    }
  }
}

void Translator::begin_function(ir::SymbolId symbol, ValueTypes parameters, ValueTypes results,
                                ir::InlinePolicy policy) {
  std::vector<ir::LocalDescriptor> descriptors;
  locals_.clear();
  for (const ValueType type : parameters) {
    descriptors.push_back({.type = machine_type(type), .never_addressed = true});
    locals_.push_back(
        Operand::local(machine_type(type), static_cast<ir::LocalId>(descriptors.size())));
  }
  builder_.begin_function(
      {.symbol = symbol, .signature = signature_of(parameters, results), .inline_policy = policy},
      descriptors);
  stack_.clear();
  settled_ = 0;
  is_reachable_ = true;
}

void Translator::end_function() {
  place_trap_sites();
  builder_.end_function();
}

void Translator::define_function(uint32_t index) {
  const FunctionType& type = module_.type_of_function(index);
  const bool is_small = module_.functions[index].code.size <= most_inlined_bytes;
  begin_function(function_symbols_[index], type.parameters, type.results,
                 is_small ? ir::InlinePolicy::Default : ir::InlinePolicy::Never);
  for (const obj::wasm::LocalGroup& group : module_.functions[index].locals) {
    const Type local_type = machine_type(group.type);
    for (uint32_t count = 0; count < group.count; ++count) {
      locals_.push_back(builder_.variable({.type = local_type, .never_addressed = true}));
      builder_.assign(locals_.back(), constant(local_type, 0));
    }
  }
  translate_code(module_.functions[index].code, type.results);
  end_function();
}

void Translator::define_host_call(const obj::wasm::Import& import) {
  const FunctionType& type = module_.type_of_function(import.index);
  begin_function(function_symbols_[import.index], type.parameters, type.results);
  current_ = {.offset = import.offset, .first = import.index};
  stack_ = locals_;
  serve(Opcode::Call, type.parameters.size(), type.results);
  return_results(type.results.size());
  end_function();
}

void Translator::define_entry() {
  std::vector<bool> is_called(module_.types.size());
  for (const obj::wasm::Export& entry : module_.exports) {
    if (entry.kind == ExternalKind::Function) {
      is_called[module_.functions[entry.index].type] = true;
    }
  }
  if (module_.start) {
    is_called[module_.functions[*module_.start].type] = true;
  }

  begin_function(builder_.module().intern_symbol(entry_symbol, ir::SymbolKind::Function),
                 std::array{ValueType::I32, ValueType::I64}, {});
  const ir::LabelId done = builder_.new_label();
  std::vector<Operand> cases{locals_[0], Operand::label(done)};
  for (uint32_t type = 0; type < is_called.size(); ++type) {
    if (is_called[type]) {
      cases.push_back(Operand::immediate(Type::I32, type));
      cases.push_back(Operand::label(builder_.new_label()));
    }
  }
  builder_.emit({.op = Op::Switch}, cases);
  for (size_t index = 2; index < cases.size(); index += 2) {
    const auto type = static_cast<uint32_t>(cases[index].value());
    builder_.place(cases[index + 1].label_id());
    push_words(0, module_.types[type].parameters);
    call(type, builder_.convert(Op::Bitcast, Type::Ptr, locals_[1]), false);
    pop_words(0, stack_.size());
    builder_.jump(done);
  }
  builder_.place(done);
  builder_.return_value();
  end_function();
}

void Translator::define_code_table() {
  std::vector<bool> is_needed = declared_functions(module_);
  if (module_.start) {
    is_needed[*module_.start] = true;
  }
  std::vector<ir::DataRelocation> pointers;
  for (size_t index = 0; index < is_needed.size(); ++index) {
    if (is_needed[index] && function_symbols_[index] != ir::SymbolId::None) {
      pointers.push_back({.offset = index * word_size, .symbol = function_symbols_[index]});
    }
  }
  builder_.target().define_data(
      {.symbol = builder_.module().intern_symbol(code_symbol, ir::SymbolKind::Data),
       .alignment = word_size,
       .size = std::max<uint64_t>(is_needed.size(), 1) * word_size,
       .relocations = pointers});
}

void Translator::run() {
  declare();
  for (const obj::wasm::Import& import : module_.imports) {
    if (import.kind == ExternalKind::Function &&
        function_symbols_[import.index] != ir::SymbolId::None) {
      define_host_call(import);
    }
  }
  for (uint32_t index = module_.imported(ExternalKind::Function); index < module_.functions.size();
       ++index) {
    define_function(index);
  }
  define_entry();
  define_code_table();
  builder_.target().finish();
}

void translate(const Module& module, const Bindings& bindings, ir::Module& tables,
               ir::CgTarget& target) {
  Translator(module, bindings, tables, target).run();
}

}  // namespace kit::lang::wasm
