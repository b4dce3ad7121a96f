// Calls of the library's pure functions that GCC takes for constants in a static initialiser, such
// as `sqrt(2.0)`.
#pragma once

#include "kit/lang/c/check/checker.h"

namespace kit::lang::c {

/// The value of `call`, or null if it is no such call.
Expr* fold_library_call(Checker& checker, const CallExpr& call);

}  // namespace kit::lang::c
