#include "kit/lang/c/compile.h"

#include <optional>
#include <utility>

#include "kit/lang/c/debug/describer.h"
#include "kit/lang/c/lower/unit_lowering.h"
#include "kit/lang/c/parse/parser.h"

namespace kit::lang::c {

namespace {

bool has_attribute(std::string_view name) {
  return find_attribute(name) <= AttributeKind::Ignored;
}

bool has_builtin(std::string_view name) {
  return find_builtin(name) || Parser::is_special_form(name);
}

bool compile_unit(Unit& unit, ir::Module& module, ir::CgTarget* output) {
  std::optional<Describer> describer;
  if (module.debug_info() != nullptr) {
    describer.emplace(unit, *module.debug_info());
  }
  Parser parser(unit);
  std::optional<UnitLowering> lowering;
  if (output != nullptr) {
    lowering.emplace(unit, module, *output);
  }
  while (parser.external_declaration()) {
    if (lowering && !unit.has_errors()) {
      lowering->take_definitions();
    }
    unit.trees.recycle(unit.trees.detach());
    unit.definitions.clear();
    unit.assembly.clear();
  }
  parser.finish();
  if (lowering && !unit.has_errors()) {
    lowering->finish();
  }
  if (lowering && !unit.has_errors()) {
    if (describer) {
      describer->finish();
    }
    output->finish();
  }
  return !unit.has_errors();
}

}  // namespace

Features compiler_features() {
  return {has_attribute, has_builtin};
}

bool compile(Preprocessor& preprocessor, const Options& options, ir::Module& module,
             ir::CgTarget* output, Diagnostics& diagnostics) {
  try {
    Unit unit(preprocessor, options, diagnostics);
    return compile_unit(unit, module, output);
  } catch (const Failure& failure) {
    diagnostics.report(failure.diagnostic());
    return false;
  }
}

bool compile(std::string_view path, std::string text, const Options& options,
             const abi::Target& target, ir::Module& module, ir::CgTarget* output,
             Diagnostics& diagnostics) {
  try {
    Preprocessor preprocessor(path, std::move(text), options.preprocess, target,
                              compiler_features(), module, diagnostics);
    return compile(preprocessor, options, module, output, diagnostics);
  } catch (const Failure& failure) {
    diagnostics.report(failure.diagnostic());
    return false;
  }
}

}  // namespace kit::lang::c
