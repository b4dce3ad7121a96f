#include "kit/lang/c/lower/unit_lowering.h"

#include <map>

namespace kit::lang::c {

UnitLowering::UnitLowering(Unit& unit, ir::Module& module, ir::CgTarget& output)
    : unit_(unit),
      module_(module),
      output_(output),
      symbols_(unit, module, output),
      functions_(unit, module, output, symbols_) {}

bool UnitLowering::is_due(const Global& function) {
  if (function.linkage == Linkage::External) {
    return !function.has_inline_definition();
  }
  return function.symbol != ir::SymbolId::None || function.has(GlobalFlag::Used);
}

void UnitLowering::take_definitions() {
  TreeArena::Block* tree = unit_.trees.detach();
  for (const std::string_view text : unit_.assembly) {
    output_.file_scope_assembly(text);
  }
  for (Global* global : unit_.definitions) {
    if (global->body == nullptr) {
      symbols_.define_object(*global);
      symbols_.define_due_objects();
      continue;
    }
    global->body->memory = std::exchange(tree, nullptr);
    if (is_due(*global)) {
      symbols_.due_functions.push_back(global);
    }
  }
  unit_.trees.recycle(tree);
  lower_due_functions();
}

void UnitLowering::lower_due_functions() {
  std::vector<Global*>& due = symbols_.due_functions;
  // Lowering a function adds those that it is the first to need.
  for (size_t index = 0; index < due.size(); ++index) {
    Global& function = *due[index];
    if (const FunctionBody* body = std::exchange(function.body, nullptr)) {
      functions_.lower(function, *body);
      unit_.trees.recycle(body->memory);
    }
  }
  due.clear();
}

void UnitLowering::define_aliases() {
  std::map<std::string_view, Global*> defined;
  for (Global* alias : unit_.globals) {
    const std::string_view name = alias->details->alias_target;
    if (name.empty()) {
      continue;
    }
    if (defined.empty()) {
      for (Global* global : unit_.globals) {
        if (global->flags.has({GlobalFlag::Defined, GlobalFlag::Tentative}) &&
            !global->has_inline_definition()) {
          defined.emplace(symbols_.assembler_name(*global), global);
        }
      }
    }
    // An alias of an alias stands for the same definition. More steps than names make a cycle.
    auto target = defined.find(name);
    for (size_t steps = 0;
         target != defined.end() && !target->second->details->alias_target.empty(); ++steps) {
      target = steps > defined.size() ? defined.end()
                                      : defined.find(target->second->details->alias_target);
    }
    if (target == defined.end()) {
      return unit_.error(alias->place, "'{}' is an alias of '{}', which this file does not define",
                         alias->name, name);
    }
    target->second->flags |= GlobalFlag::NoCommon;
    output_.define_alias(symbols_.of(*alias), symbols_.of(*target->second));
  }
}

void UnitLowering::define_tentative(Global& object) {
  if (object.linkage == Linkage::Internal && object.symbol == ir::SymbolId::None &&
      !object.has(GlobalFlag::Used)) {
    return;
  }
  const bool is_common =
      (unit_.options.common_symbols || object.has(GlobalFlag::Common)) &&
      object.linkage == Linkage::External && object.details->section.empty() &&
      !object.flags.has({GlobalFlag::NoCommon, GlobalFlag::Weak, GlobalFlag::ThreadLocal});
  if (is_common) {
    module_.symbol(symbols_.of(object)).linkage = ir::Linkage::Common;
  }
  symbols_.define_object(object);
}

void UnitLowering::finish() {
  define_aliases();
  if (unit_.has_errors()) {
    return;
  }
  for (Global* global : unit_.globals) {
    // A later declaration may have made a waiting function external, or `used`.
    if (global->body != nullptr && is_due(*global)) {
      symbols_.due_functions.push_back(global);
    }
  }
  lower_due_functions();
  for (Global* global : unit_.globals) {
    if (global->has(GlobalFlag::Tentative) && !global->has(GlobalFlag::Defined)) {
      define_tentative(*global);
    } else if (global->inline_symbol != ir::SymbolId::None && !global->has_inline_definition()) {
      output_.define_alias(symbols_.of(*global), global->inline_symbol);
    }
    if (global->symbol == ir::SymbolId::None) {
      continue;
    }
    symbols_.refine(*global);
    if (global->linkage == Linkage::Internal &&
        !global->flags.has({GlobalFlag::Defined, GlobalFlag::Tentative})) {
      return unit_.error(global->place, "the static '{}' is used but never defined", global->name);
    }
  }
}

}  // namespace kit::lang::c
