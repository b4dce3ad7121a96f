// Decides which symbols the output offers to other modules, and which of those they may override.
#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <tuple>

#include "kit/link/context.h"
#include "kit/link/script.h"
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"

namespace kit::link {

namespace {

bool is_pattern(const VersionRule& rule) {
  return rule.pattern.find_first_of("*?[") != std::string::npos;
}

/// An exact name wins over a pattern, and any pattern over `*`.
void apply_version_script(Context& context) {
  const std::string& path = context.options.version_script;
  VersionScript script = parse_version_script(read_file(path), path);
  context.versions = std::move(script.versions);
  std::ranges::stable_sort(script.rules, {}, [](const VersionRule& rule) {
    return std::tuple(is_pattern(rule), rule.pattern == "*", rule.is_local);
  });
  const auto apply = [&](const VersionRule& rule, Symbol* symbol) {
    if (symbol == nullptr || !symbol->is_defined_here() || symbol->has_version_rule ||
        !symbol->version.empty()) {
      return;
    }
    symbol->has_version_rule = true;
    if (rule.is_local) {
      symbol->visibility = obj::Visibility::Hidden;
    } else if (!rule.version.empty()) {
      symbol->version = *std::ranges::find(context.versions, rule.version);
    }
  };
  for (const VersionRule& rule : script.rules) {
    if (!is_pattern(rule)) {
      apply(rule, context.symbols.find(rule.pattern));
      continue;
    }
    for (Symbol* symbol : context.symbols.all()) {
      if (fnmatch(rule.pattern.c_str(), std::string(symbol->name).c_str(), 0) == 0) {
        apply(rule, symbol);
      }
    }
  }
}

bool can_export(const Symbol& symbol) {
  return symbol.is_defined_here() && symbol.visibility != obj::Visibility::Hidden;
}

/// An executable exports what its libraries use, and what it overrides in them.
void export_to_libraries(Context& context) {
  for (const auto& file : context.shared_files) {
    if (!file->is_needed) {
      continue;
    }
    for (const obj::elf::SharedSymbol& wanted : file->library.imports()) {
      if (Symbol* symbol = context.symbols.find(wanted.name)) {
        symbol->is_exported = can_export(*symbol);
      }
    }
    for (Symbol* symbol : context.symbols.all()) {
      symbol->is_exported |= can_export(*symbol) && file->library.find(symbol->name);
    }
  }
}

bool is_preemptible(const Context& context, const Symbol& symbol) {
  if (symbol.definition == Definition::Imported) {
    return true;
  }
  if (!context.is_shared() || symbol.visibility != obj::Visibility::Default) {
    return false;
  }
  if (symbol.definition == Definition::Undefined) {
    return !(symbol.is_required && context.options.no_undefined);
  }
  return !context.options.symbolic;
}

}  // namespace

void decide_exports(Context& context) {
  if (!context.is_dynamic()) {
    return;
  }
  if (!context.options.version_script.empty()) {
    apply_version_script(context);
  }
  const bool export_all = context.is_shared() || context.options.export_dynamic;
  if (!export_all) {
    export_to_libraries(context);
  }
  for (Symbol* symbol : context.symbols.all()) {
    symbol->is_exported |= export_all && can_export(*symbol);
    symbol->is_preemptible = is_preemptible(context, *symbol);
    if (symbol->is_exported && !symbol->version.empty() &&
        std::ranges::find(context.versions, symbol->version) == context.versions.end()) {
      fail(fmt::format("{}: no version script defines the version '{}' of '{}'", symbol->file->name,
                       symbol->version, symbol->bare_name()));
    }
  }
}

}  // namespace kit::link
