// Makes the result and the final memory of a tape visible on every lane alike. A new `main` calls
// the old one and then writes them to the state stream, so no lane has to look inside a program.
//
// The memory is that of each writable object that is not internal. An object that starts out
// holding an address is left out, since addresses differ between lanes.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "kit/ir/tape.h"

namespace lab {

struct ObservedObject {
  /// Empty for the returned value.
  std::string name;
  uint64_t size = 0;
};

/// Returns what the changed tape will write, in order. A tape with no `main` is left alone.
std::vector<ObservedObject> add_harness(kit::ir::Tape& tape);

/// The raw state stream as text: the returned value, then sixteen bytes a line.
std::string describe_state(std::string_view bytes, const std::vector<ObservedObject>& objects);

}  // namespace lab
