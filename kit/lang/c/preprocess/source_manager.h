// Owns a translation unit's text, and turns places in it into locations and diagnostics.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "kit/lang/c/preprocess/options.h"
#include "kit/lang/c/preprocess/token.h"
#include "kit/support/diagnostic.h"
#include "kit/support/source_location.h"

namespace kit::ir {
class Module;
}

namespace kit::lang::c {

class SourceManager {
 public:
  SourceManager(const PreprocessOptions& options, ir::Module& module, Diagnostics& diagnostics);

  /// Honours `#line`, and names a file of the module. Cheap when near the place last asked for.
  SourceLocation locate(Place place);
  bool in_system_header(Place place) const;

  /// Adds the message with its source line, and notes on the includes and macro that led there.
  /// Warnings in system headers are dropped, and so are the notes that follow them.
  void report(Severity severity, Place place, std::string_view message);
  /// Throws the message as a `Failure`.
  [[noreturn]] void fail(Severity severity, Place place, std::string_view message);
};

}  // namespace kit::lang::c
