// Variadic arguments. They are kept, with their types, in one object of the callee's frame. On
// every target the first word of a `va_list` is a cursor into it.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "lab/differential/reference/value.h"

namespace lab::reference {

class Machine;

/// Gives a cursor to the first of them.
Pointer pack_variadic_arguments(Machine& machine, std::span<const Argument> arguments);
/// The cursor in the `va_list` at this address.
Pointer read_cursor(Machine& machine, Pointer state);
/// Advances the cursor, unless it is at the end.
std::optional<Argument> next_variadic_argument(Machine& machine, Pointer& cursor);

/// Whether every ABI passes the two types in the same way.
bool travel_alike(ir::Type first, ir::Type second);
/// For messages, in C's terms.
std::string_view describe(ir::Type type);

}  // namespace lab::reference
