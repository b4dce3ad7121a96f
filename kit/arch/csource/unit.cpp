#include "kit/arch/csource/unit.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/support/diagnostic.h"

namespace kit::arch::csource {

using ir::SymbolId;
using ir::Type;

namespace {

const Helper* find_library_function(std::string_view name) {
  const Helper* row = find_helper(name);
  return row != nullptr && !row->library_type.empty() ? row : nullptr;
}

Type type_of_letter(char letter, const ir::Module& module) {
  const std::pair<char, Type> letters[] = {{'v', Type::Void},
                                           {'i', Type::I32},
                                           {'z', module.size_type()},
                                           {'p', Type::Ptr},
                                           {'d', Type::F64}};
  return std::ranges::find(letters, letter, &std::pair<char, Type>::first)->second;
}

std::string priority_attribute(std::string_view name, int32_t priority) {
  return priority == ir::default_priority ? std::string(name)
                                          : fmt::format("{}({})", name, priority);
}

}  // namespace

Unit::Unit(const ir::Tape& recorded, const abi::Target& machine)
    : tape(recorded),
      module(recorded.module),
      target(machine),
      prelude(module, machine),
      entries_(module.symbols().limit(), {}) {
  for (const ir::DataDefinition& data : tape.data) {
    all_data_.push_back(&data);
  }
  for (const ir::Function& function : tape.functions) {
    entries_[function.descriptor.symbol].function = &function;
    entries_[function.descriptor.symbol].signature = function.descriptor.signature;
    has_fillers_ = has_fillers_ || (module.signature(function.descriptor.signature).variadic &&
                                    function.parameter_count == 0);
    for (const ir::DataDefinition& data : function.label_data) {
      all_data_.push_back(&data);
    }
    uses_alloca_ = uses_alloca_ || std::ranges::count(function.instructions, ir::Op::Alloca,
                                                      &ir::Instruction::op) != 0;
  }
  for (const ir::DataDefinition* data : all_data_) {
    entries_[data->symbol].data = data;
  }
  for (const ir::Alias alias : tape.aliases) {
    entries_[alias.alias].original = alias.target;
  }
  for (const ir::Alias alias : tape.aliases) {
    entries_[alias.alias].signature = entries_[definition_of(alias.alias)].signature;
  }
  choose_names();
}

/// Symbols that other files can see choose first, and then those that need no change.
void Unit::choose_names() {
  for (const bool internal : {false, true}) {
    for (const SymbolId id : module.symbols().ids()) {
      const ir::Symbol& symbol = module.symbol(id);
      Entry& entry = entries_[id];
      if (is_internal(id) != internal) {
        continue;
      }
      const Helper* library = find_library_function(symbol.name);
      if (!entry.is_defined() && symbol.kind == ir::SymbolKind::Function) {
        entry.library = library;
      }
      if (library == entry.library && identifiers_.take(symbol.name)) {
        entry.name = symbol.name;
      }
    }
  }
  for (const std::string_view name : library_function_names()) {
    identifiers_.take(name);
  }
  for (const SymbolId id : module.symbols().ids()) {
    if (entries_[id].name.empty()) {
      const std::string_view name = module.symbol(id).name;
      entries_[id].name = name == "main" ? "kit_main" : identifiers_.take_like(name);
    }
  }
}

SymbolId Unit::definition_of(SymbolId id) const {
  while (entries_[id].original != SymbolId::None) {
    id = entries_[id].original;
  }
  return id;
}

bool Unit::needs_filler(const ir::Signature& signature) const {
  return has_fillers_ && signature.variadic && signature.fixed_count() == 0;
}

bool Unit::is_internal(SymbolId id) const {
  const ir::Symbol& symbol = module.symbol(id);
  const Entry& entry = entries_[id];
  const bool has_other_type =
      entry.signature != ir::SignatureId::None &&
      (symbol.name == "main" || needs_filler(module.signature(entry.signature)));
  return entry.is_defined() && (symbol.linkage == ir::Linkage::Internal || has_other_type);
}

std::string Unit::name(SymbolId id) {
  Entry& entry = entries_[is_internal(id) ? definition_of(id) : id];
  entry.is_used = true;
  return entry.library != nullptr ? prelude.helper(entry.library->name) : entry.name;
}

std::string Unit::address(SymbolId id, int64_t offset) {
  const bool is_function = module.symbol(id).kind == ir::SymbolKind::Function;
  if (offset == 0) {
    return (is_function ? "(ptr)" : "(ptr)&") + name(id);
  }
  return fmt::format("(u8 *)&{} + {}", name(id), offset);
}

std::string Unit::parameter_type(ir::Parameter parameter) {
  const bool is_narrow = parameter.type == Type::I8 || parameter.type == Type::I16;
  return is_narrow && parameter.extension == ir::Extension::Sign
             ? prelude.signed_type(parameter.type)
             : prelude.type(parameter.type);
}

std::string Unit::function_type(const ir::Signature& signature, const std::string& declarator,
                                std::span<const std::string> parameter_names) {
  if (signature.convention != ir::Convention::Usual) {
    fail_unsupported("in C output, Microsoft's calling convention");
  }
  std::vector<std::string> parameters;
  parameters.reserve(signature.fixed_count());
  for (size_t index = 0; index < signature.fixed_count(); ++index) {
    parameters.push_back(parameter_type(signature.parameters[index]) +
                         (parameter_names.empty() ? "" : " " + parameter_names[index]));
  }
  if (needs_filler(signature)) {
    parameters.push_back(fmt::format("int {}", filler_name));
  }
  // With no named parameter, a variadic function is one without a prototype.
  if (signature.variadic != parameters.empty()) {
    parameters.emplace_back(signature.variadic ? "..." : "void");
  }
  return fmt::format("{} {}({})", parameter_type(signature.result), declarator, joined(parameters));
}

bool Unit::matches(const ir::Signature& call, const Entry& entry) {
  if (entry.library != nullptr) {
    const std::string_view letters = entry.library->library_type;
    const auto type_of = [&](char letter) { return type_of_letter(letter, module); };
    return !needs_filler(call) && call.convention == ir::Convention::Usual &&
           call.result.type == type_of(letters[0]) &&
           std::ranges::equal(call.parameters, letters.substr(1), {}, &ir::Parameter::type,
                              type_of);
  }
  // A call without a prototype is marked as variadic, in case its callee is.
  const ir::Signature& declared = module.signature(entry.signature);
  ir::Signature given = call;
  given.variadic =
      call.variadic && (declared.variadic || call.variadic_count != 0 || needs_filler(call));
  return function_type(given, "") == function_type(declared, "");
}

std::string Unit::callee(SymbolId id, const ir::Instruction& call) {
  const ir::Signature& signature = module.signature(call.signature());
  Entry& entry = entries_[id];
  if (needs_filler(signature) && !signature.parameters.empty() && !entry.is_defined()) {
    fail_unsupported("in C output, calling another file's function with no named parameter");
  }
  if (module.symbol(id).kind == ir::SymbolKind::Function) {
    entry.returns_twice = entry.returns_twice || call.flags.has(ir::Flag::ReturnsTwice);
    if (entry.signature == ir::SignatureId::None) {
      entry.signature = call.signature();
    }
    if (matches(signature, entry)) {
      return name(id);
    }
  }
  return fmt::format("(({}){})", function_type(signature, "(*)"), address(id));
}

std::string Unit::storage_class(SymbolId id, bool defines) const {
  const bool is_per_thread = module.symbol(id).kind == ir::SymbolKind::ThreadLocal;
  const std::string visible = defines ? "" : "extern ";
  return (is_internal(id) ? "static " : visible) + (is_per_thread ? "_Thread_local " : "");
}

std::string Unit::attributes(SymbolId id, std::vector<std::string> more) const {
  const ir::Symbol& symbol = module.symbol(id);
  const auto add_if = [&](bool condition, std::string attribute) {
    if (condition) {
      more.push_back(std::move(attribute));
    }
  };
  const bool is_visible = !is_internal(id);
  add_if(is_visible && symbol.linkage == ir::Linkage::Weak, "weak");
  add_if(is_visible && symbol.linkage == ir::Linkage::Common, "common");
  add_if(is_visible && symbol.visibility == ir::Visibility::Hidden, "visibility(\"hidden\")");
  add_if(is_visible && symbol.visibility == ir::Visibility::Protected, "visibility(\"protected\")");
  add_if(symbol.keep && entries_[id].is_defined(), "used");
  add_if(!symbol.section.empty(), "section(" + string_literal(symbol.section) + ")");
  if (const SymbolId original = definition_of(id); original != id) {
    const std::string_view linked =
        is_internal(original) ? entries_[original].name : module.symbol(original).name;
    more.push_back("alias(" + string_literal(linked) + ")");
  }
  std::string text;
  if (is_visible && entries_[id].name != symbol.name) {
    const std::string linked = std::string(target.symbol_prefix).append(symbol.name);
    text = " __asm__(" + string_literal(linked) + ")";
  }
  return more.empty() ? text : fmt::format("{} __attribute__(({}))", text, joined(more));
}

std::string Unit::function_declaration(SymbolId id) {
  const Entry& entry = entries_[id];
  std::vector<std::string> needed;
  std::string hints = entry.returns_twice ? " ATTRIBUTES(returns_twice)" : "";
  if (entry.function != nullptr) {
    const ir::FunctionDescriptor& function = entry.function->descriptor;
    if (function.constructor_priority != ir::no_priority) {
      needed.push_back(priority_attribute("constructor", function.constructor_priority));
    }
    if (function.destructor_priority != ir::no_priority) {
      needed.push_back(priority_attribute("destructor", function.destructor_priority));
    }
    if (function.alignment != 0) {
      needed.push_back(fmt::format("aligned({})", function.alignment));
    }
    hints += function.inline_policy == ir::InlinePolicy::Never ? " ATTRIBUTES(noinline)" : "";
  }
  const ir::Signature signature = entry.signature == ir::SignatureId::None
                                      ? ir::Signature{}
                                      : module.signature(entry.signature);
  return fmt::format("{}{}{}{};\n", is_internal(id) ? "static " : "",
                     function_type(signature, entry.name), attributes(id, needed), hints);
}

std::string Unit::declarations() {
  std::string data;
  for (const ir::DataDefinition* definition : all_data_) {
    data += data_definition(*definition);
  }
  std::string text;
  for (const SymbolId id : module.symbols().ids()) {
    const Entry& entry = entries_[id];
    const bool is_other_name = is_internal(id) && entry.original != SymbolId::None;
    if ((entry.is_used || entry.is_defined()) && entry.library == nullptr && !is_other_name) {
      text += module.symbol(id).kind == ir::SymbolKind::Function ? function_declaration(id)
                                                                 : data_declaration(id);
    }
  }
  for (const std::string_view assembly : tape.assembly) {
    data += "__asm__(" + string_literal(assembly) + ");\n";
  }
  return "\n" + text + (data.empty() ? "" : "\n") + data;
}

std::string Unit::main_function() {
  const SymbolId main = module.find_symbol("main");
  if (main == SymbolId::None || !entries_[main].is_defined() ||
      entries_[main].signature == ir::SignatureId::None) {
    return "";
  }
  constexpr std::string_view names[] = {"kit_count", "kit_words", "kit_environment"};
  const ir::Signature& signature = module.signature(entries_[main].signature);
  std::vector<std::string> arguments;
  for (const ir::Parameter parameter : signature.parameters) {
    if (arguments.size() == std::size(names) ||
        !(ir::is_integer(parameter.type) || parameter.type == Type::Ptr)) {
      fail_unsupported("in C output, a main function with these parameters");
    }
    arguments.push_back(
        fmt::format("({})(uptr){}", parameter_type(parameter), names[arguments.size()]));
  }
  const std::string parameters =
      arguments.empty() ? "void"
                        : fmt::format("int {}, char **{}", names[0], names[1]) +
                              (arguments.size() > 2 ? fmt::format(", char **{}", names[2]) : "");
  const std::string call = fmt::format("{}({})", name(main), joined(arguments));
  return fmt::format("\nint main({}) {{\n  {};\n}}\n", parameters,
                     ir::is_integer(signature.result.type) ? "return (int)" + call : call);
}

}  // namespace kit::arch::csource
