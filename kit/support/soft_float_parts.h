// What the soft float sources share: a number taken apart, and the one place that rounds.
#pragma once

#include "kit/support/soft_float.h"

namespace kit {

/// The value is `significand` * 2^`exponent`. If it is inexact, the significand has at least two
/// bits more than the format keeps, and its lowest bit is set to stand for all that was lost.
struct FloatParts {
  bool negative = false;
  int exponent = 0;
  UInt128 significand = 0;
};

SoftFloat round_to(FloatFormat format, FloatParts parts);

}  // namespace kit
