// How the lab calls kit's front end.
#pragma once

#include "kit/pipeline/compile.h"
#include "lab/differential/program.h"

namespace lab {

/// With the program's macros and include folders, and no warnings.
inline kit::pipeline::Options source_options(const Program& program,
                                             const kit::abi::Target& target) {
  kit::pipeline::Options options{.target = &target};
  options.c.preprocess.warnings = false;
  options.c.preprocess.include_folders = program.options.include_folders;
  for (const std::string& macro : program.options.macros) {
    options.c.preprocess.macros.push_back({macro});
  }
  return options;
}

inline void throw_first_error(const kit::Diagnostics& diagnostics) {
  for (const kit::Diagnostic& diagnostic : diagnostics.all()) {
    if (diagnostic.severity > kit::Severity::Warning) {
      throw kit::Failure(diagnostic);
    }
  }
}

}  // namespace lab
