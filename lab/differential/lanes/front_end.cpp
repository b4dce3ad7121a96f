#include "lab/differential/lanes/front_end.h"

namespace lab {
namespace {

kit::lang::c::Dialect dialect_named(const std::string& name) {
  using enum kit::lang::c::Standard;
  constexpr std::pair<std::string_view, kit::lang::c::Standard> years[] = {
      {"89", C89}, {"90", C89}, {"99", C99}, {"11", C11},
      {"17", C17}, {"18", C17}, {"2x", C23}, {"23", C23}};
  for (const auto& [year, standard] : years) {
    for (const bool gnu : {false, true}) {
      if (name == (gnu ? "gnu" : "c") + std::string(year)) {
        return {.standard = standard, .gnu = gnu};
      }
    }
  }
  kit::fail("-std= takes c or gnu and then 89, 99, 11, 17, 2x or 23, not '" + name + "'");
}

}  // namespace

FrontEnd::FrontEnd(const ProgramOptions& given, const kit::abi::Target& target) : target_(target) {
  kit::lang::c::PreprocessOptions& preprocess = options_.c.preprocess;
  preprocess.warnings = false;
  preprocess.include_folders = given.include_folders;
  for (const std::string& macro : given.macros) {
    preprocess.macros.push_back({macro});
  }
  for (const std::string& macro : given.undefined_macros) {
    preprocess.macros.push_back({.text = macro, .undefine = true});
  }
  if (!given.standard.empty()) {
    preprocess.dialect = dialect_named(given.standard);
  }
  for (const std::string& feature : given.features) {
    if (feature == "wrapv") {
      options_.c.wrapping_overflow = true;
    } else if (feature == "signed-char" || feature == "unsigned-char") {
      target_.char_is_signed = feature == "signed-char";
    } else {
      kit::fail("-f takes wrapv, signed-char or unsigned-char, not '" + feature +
                "'; give other flags to one compiler with --cc");
    }
  }
}

Words dialect_flags(const ProgramOptions& options) {
  Words flags;
  for (const std::string& macro : options.undefined_macros) {
    flags.push_back("-U" + macro);
  }
  if (!options.standard.empty()) {
    flags.push_back("-std=" + options.standard);
  }
  for (const std::string& feature : options.features) {
    flags.push_back("-f" + feature);
  }
  return flags;
}

void throw_first_error(const kit::Diagnostics& diagnostics) {
  for (const kit::Diagnostic& diagnostic : diagnostics.all()) {
    if (diagnostic.severity > kit::Severity::Warning) {
      throw kit::Failure(diagnostic);
    }
  }
}

}  // namespace lab
