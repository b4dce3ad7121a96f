// The optimizer's front door: a tape goes in, and its live definitions come out.
#pragma once

#include <cstdint>

#include "kit/abi/target.h"
#include "kit/ir/tape.h"
#include "kit/opt/function.h"

namespace kit::opt {

/// Receives the optimized module. It may change a function, which dies when the call returns.
class Consumer : public ir::DefinitionSink {
 public:
  virtual void define_function(Function& function) = 0;
};

/// What will run the result, since what pays differs.
enum class Engine : uint8_t { Native, Interpreter };

struct Options {
  /// 0 builds SSA form and stops.
  int level = 1;
  Engine engine = Engine::Native;
  /// Another image may replace the module's default-visibility definitions, as in a shared library.
  bool interposable = false;
};

/// `tape` is well formed. Its definitions are left as they are; its module may gain declarations.
/// For the interpreter, `popcount` and every tail call are kept. Ends with `consumer.finish()`.
void optimize(ir::Tape& tape, const abi::Target& target, const Options& options,
              Consumer& consumer);

}  // namespace kit::opt
