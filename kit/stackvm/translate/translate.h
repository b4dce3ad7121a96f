// Turns a verified program into a tape.
//
// Each slot of a frame becomes a local, so the optimizer sees no stack at all. Around a safe point
// the references of its pointer map are stored to a root stack, which holds nothing else, and are
// loaded again afterwards. A function that throws sets a global and returns, and its caller tests
// that global.
#pragma once

#include <string_view>

#include "kit/ir/tape.h"
#include "kit/stackvm/run/runtime.h"

namespace kit::stackvm {

/// What translated code shares with the runtime. A word for each global follows it.
struct SharedState {
  Cursor cursor;
  Runtime* runtime = nullptr;
  /// The end of the root stack, set before each call that may collect.
  Word* roots_end = nullptr;
  /// What `main` threw, or null.
  Word uncaught = null_value;
};

/// The tape's `SharedState`.
inline constexpr std::string_view state_symbol = "$state";
/// Takes the runtime's stack and the number of slots allowed, and gives the result of `main`.
inline constexpr std::string_view entry_symbol = "$entry";
// The tape imports these two and the natives, all with the signature of a native.
inline constexpr std::string_view allocate_symbol = "$allocate";
inline constexpr std::string_view remember_symbol = "$remember";

/// Throws a `Failure` if the program has no `main`.
ir::Tape translate(const Program& program);

}  // namespace kit::stackvm
