// Makes the tape that kit's lanes share, in a child, where a crash or a hang does no harm.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "kit/abi/target.h"
#include "kit/ir/tape.h"
#include "lab/differential/lanes/lane.h"
#include "lab/differential/oracle/harness.h"

namespace lab {

struct Recording {
  /// Null if there is none. Every lane that wanted it then ends with `failure`.
  std::unique_ptr<kit::ir::Tape> tape;
  Outcome failure;
  /// What the tape writes to the state stream.
  std::vector<ObservedObject> observed;
};

/// Where C leaves the order of evaluation open, the other order is taken on lines up to
/// `reverse_through_line`. `target` may be an edited copy.
Recording record(const Program& program, const kit::abi::Target& target, const Limits& limits,
                 uint32_t reverse_through_line = 0);
/// The same for a C or `.kir` file, but in this process and with no limits. Throws a `Failure`.
Recording record_unguarded(const Program& program, const kit::abi::Target& target);

}  // namespace lab
