#include "kit/cg/unsupported.h"

#include "kit/support/diagnostic.h"

namespace kit::cg {

void fail_unsupported_at(const ir::Module& module, SourceLocation location,
                         std::string_view feature) {
  throw Failure({.severity = Severity::Unsupported,
                 .message = std::string(feature) + " is not supported",
                 .file = std::string(module.files()[location.file]),
                 .line = location.line,
                 .column = location.column});
}

}  // namespace kit::cg
