// From sources to tapes and objects.
//
// A function that takes `Diagnostics` reports every error there, and then returns nothing. The
// others throw a `Failure`.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kit/abi/target.h"
#include "kit/ir/tape.h"
#include "kit/lang/c/compile.h"
#include "kit/obj/object.h"
#include "kit/opt/optimize.h"
#include "kit/pipeline/source.h"

namespace kit::pipeline {

/// Where native code is going, which decides how it may refer to symbols.
enum class Destination : uint8_t { Executable, SharedLibrary, Jit };

struct Options {
  /// It may be an edited copy, and must outlive any object that is made.
  const abi::Target* target = &abi::host_target();
  lang::c::Options c;
  /// At level 0, native code comes from the direct path and the optimizer does not run.
  opt::Options optimization{.level = 0};
  Destination destination = Destination::Executable;
  /// `-g`: objects get DWARF, and the JIT shows them to a debugger.
  bool debug_info = false;
};

/// Where a caller wants them: the files that a source included.
using Dependencies = std::vector<lang::c::Dependency>;

enum class Preprocessed : uint8_t { WithLineMarkers, Plain, MacroDefinitions };

std::optional<std::string> preprocess(Source source, Preprocessed form, const Options& options,
                                      Diagnostics& diagnostics,
                                      Dependencies* dependencies = nullptr);

/// Returns whether the source is valid.
bool check(Source source, const Options& options, Diagnostics& diagnostics,
           Dependencies* dependencies = nullptr);

std::optional<ir::Tape> record(Source source, const Options& options, Diagnostics& diagnostics,
                               Dependencies* dependencies = nullptr);
/// One tape for a program of one source or more.
std::optional<ir::Tape> record_program(std::vector<Source> sources, const Options& options,
                                       Diagnostics& diagnostics);

/// At level 0, C goes straight to machine code and no tape is made.
std::optional<obj::Object> compile(Source source, const Options& options, Diagnostics& diagnostics,
                                   Dependencies* dependencies = nullptr);
/// The tape's definitions are left as they are, so it can be compiled again.
obj::Object compile(ir::Tape& tape, const Options& options);

}  // namespace kit::pipeline
