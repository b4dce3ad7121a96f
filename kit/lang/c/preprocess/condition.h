// The constant expressions of `#if`.
#pragma once

#include <cstdint>
#include <span>

#include "kit/lang/c/preprocess/token.h"

namespace kit::lang::c {

class Expander;
class Preprocessor;

/// An `intmax_t` or a `uintmax_t`.
struct ConditionValue {
  uint64_t bits = 0;
  bool is_unsigned = false;

  bool is_zero() const { return bits == 0; }
};

/// Expands and evaluates `tokens`. Reports the first error, and then gives zero.
ConditionValue evaluate_condition(const Token& directive, std::span<const Token> tokens,
                                  Expander& expander, Preprocessor& preprocessor);

}  // namespace kit::lang::c
