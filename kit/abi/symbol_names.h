// From a symbol's name in the IR to its name in an object, on targets that put a prefix before it.
#pragma once

#include <string>
#include <string_view>

#include "kit/abi/target.h"

namespace kit::abi {

/// An IR name that starts with this byte gets no prefix.
inline constexpr char verbatim_name_mark = '\1';

inline std::string object_name(const Target& target, std::string_view name) {
  if (target.symbol_prefix.empty() || !name.starts_with(verbatim_name_mark)) {
    return std::string(target.symbol_prefix).append(name);
  }
  return std::string(name.substr(1));
}

/// The inverse, for a name that assembly or an `asm` label spells out.
inline std::string ir_name(const Target& target, std::string_view name) {
  if (name.starts_with(target.symbol_prefix)) {
    return std::string(name.substr(target.symbol_prefix.size()));
  }
  return std::string(1, verbatim_name_mark).append(name);
}

}  // namespace kit::abi
