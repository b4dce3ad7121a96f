// Tells debuggers and profilers about code that is in no file.
#pragma once

#include <cstdint>
#include <memory>

#include "kit/obj/object.h"

namespace kit::jit {

/// Where an object's sections were loaded; 0 for one that was not.
using SectionAddresses = IdVector<obj::SectionId, uint64_t>;

/// Shows an object to gdb and LLDB, through their JIT interface, as long as it lives.
class DebuggerEntry {
 public:
  DebuggerEntry(const obj::Object& object, const SectionAddresses& addresses);
  DebuggerEntry(const DebuggerEntry&) = delete;
  DebuggerEntry& operator=(const DebuggerEntry&) = delete;
  ~DebuggerEntry();

  static bool has_debug_info(const obj::Object& object);

  struct Node;

 private:
  std::unique_ptr<Node> node_;
};

/// Appends the object's functions to `/tmp/perf-PID.map`. Throws a `Failure` if it cannot.
void add_to_perf_map(const obj::Object& object, const SectionAddresses& addresses);

}  // namespace kit::jit
