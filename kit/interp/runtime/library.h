// The few C library functions that must know that their caller is interpreted.
#pragma once

#include <string_view>

namespace kit::interp {

/// The interpreter's own version of the library function `name`, or null.
void* find_library_override(std::string_view name);
/// The same for a program whose addresses are translated: the functions that the IR's block ops
/// become.
void* find_translating_routine(std::string_view name);

}  // namespace kit::interp
