// Numbers, strings and names, to and from their text.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "kit/ir/type.h"
#include "kit/support/bits.h"

namespace kit::ir::text {

/// Decimal, or hexadecimal after `0x`. Nothing if it is neither, or needs more than 128 bits.
std::optional<UInt128> parse_unsigned(std::string_view digits);
/// The bits of `inf`, `nan`, or a decimal or hexadecimal number rounded to `type`.
std::optional<UInt128> parse_float(Type type, std::string_view magnitude, bool negative);

/// Text that reads back as exactly these bits in a constant of `type`.
std::string format_constant(Type type, UInt128 bits);

/// In quotes, with every byte that is not printable ASCII escaped.
void append_string(std::string& out, std::string_view bytes);
/// `@name`, in quotes if it needs them.
void append_symbol_name(std::string& out, std::string_view name);

}  // namespace kit::ir::text
