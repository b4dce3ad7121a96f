// Works out, for a message, which macros led from the user's text to a token.
//
// A token records only the two ends of that chain, which keeps it small. The steps between are
// found again by searching the bodies of the macros that are defined now.
#pragma once

#include <vector>

#include "kit/lang/c/preprocess/identifiers.h"

namespace kit::lang::c {

struct MacroStep {
  NameId macro = NameId::None;
  /// Where its body names the next macro or, in the last step, has the token.
  Position position = Position::None;
};

/// The shortest chain from `outermost` to the body that has a token at `spelling`; empty if there
/// is none.
std::vector<MacroStep> macro_chain(Identifiers& identifiers, NameId outermost, Position spelling);

}  // namespace kit::lang::c
