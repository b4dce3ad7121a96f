// Reads objects at compile time: `constexpr` ones anywhere and, as GCC allows, `const` ones and
// literals in static initialisers.
#pragma once

#include "kit/lang/c/check/checker.h"

namespace kit::lang::c {

/// Lets later initialisers read an object that has just been given its `data`, if it is `const`.
void remember_contents(Global& object, Unit& unit);

/// The value of a scalar lvalue as a constant; null if it is unknown or may not be used here.
Expr* read_constant_object(Checker& checker, const Expr& object);

}  // namespace kit::lang::c
