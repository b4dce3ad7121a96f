#include "lab/differential/reference/reference.h"

namespace lab::reference {

Result evaluate(const kit::ir::Tape& /*tape*/, const Options& /*options*/) {
  return {.ending = Ending::Unsupported, .cause = {"unsupported", "no op can be evaluated yet"}};
}

}  // namespace lab::reference
