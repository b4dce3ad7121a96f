// What each lane name means for stack bytecode. The in-process differential reads this too.
#pragma once

#include <string_view>

#include "kit/stackvm/machine.h"

namespace lab {

struct StackEngine {
  std::string_view lane;
  kit::stackvm::Engine engine;
  int level = 0;
  /// The collector runs at every allocation.
  bool stress = false;
};

/// The first is the reference.
inline constexpr StackEngine stack_engines[] = {
    {"stack", kit::stackvm::Engine::StackLoop},
    {"interp", kit::stackvm::Engine::RegisterThreaded, 2},
    {"interp-switch", kit::stackvm::Engine::RegisterSwitch, 2},
    {"jit-O0", kit::stackvm::Engine::Jit, 0},
    {"jit-O1", kit::stackvm::Engine::Jit, 1},
    {"jit-O2", kit::stackvm::Engine::Jit, 2},
    {"stack-stress", kit::stackvm::Engine::StackLoop, 0, true},
    {"interp-stress", kit::stackvm::Engine::RegisterThreaded, 2, true},
    {"jit-stress", kit::stackvm::Engine::Jit, 2, true},
};

}  // namespace lab
