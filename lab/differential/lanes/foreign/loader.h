// Turns Mach-O or COFF objects into a Linux executable for the same CPU.
//
// The code keeps its own calling convention and its own way to thread-locals, and must make its own
// system calls. It starts at the C symbol `kit_entry`, and may use these:
//
//   kit_constructors, kit_destructors   functions in the order to call them, and then null
//   kit_thread_block                    where COFF's offsets of thread-locals count from
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kit/obj/object.h"

namespace lab {

/// Throws a `Failure`, which for an undefined symbol says that it is not supported.
std::vector<uint8_t> load_foreign_objects(std::span<const kit::obj::Object> objects);

}  // namespace lab
