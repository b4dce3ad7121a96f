// The two ways to get from one record to the next.
#pragma once

#include <cstdint>

#include "kit/interp/engine/machine.h"

namespace kit::interp {

struct Dispatcher {
  /// What a record with this opcode starts with.
  Header (*header_of)(Opcode opcode);
  /// Runs from the context's position and frame until an `Exit`.
  void (*run)(Context& context, uint64_t latest);
};

const Dispatcher& switch_dispatcher();
/// Null in a build without it.
const Dispatcher* threaded_dispatcher();

}  // namespace kit::interp
