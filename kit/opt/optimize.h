// The optimizer's front door: a tape goes in, and its live definitions come out.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "kit/abi/target.h"
#include "kit/ir/tape.h"
#include "kit/opt/function.h"

namespace kit::opt {

/// Receives the optimized module. It may change a function, which dies when the call returns.
/// Data and aliases come before the functions that mention them.
class Consumer : public ir::DefinitionSink {
 public:
  virtual void define_function(Function& function) = 0;
};

/// What will run the result, since what pays differs.
enum class Engine : uint8_t { Native, Interpreter };

struct Pass;

/// One pass on one function.
struct Step {
  /// From 1, across the module. Step N is the same under any limit of at least N.
  uint64_t number = 0;
  std::string_view pass;
  std::string_view function;
};

/// Watches the steps that run. It may print the function, or change it through an `Editor` of its
/// own in `after_step`, as long as it stays well formed.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void before_step(const Step& /*step*/, const Function& /*function*/,
                           const ir::Module& /*module*/) {}
  virtual void after_step(const Step& /*step*/, Function& /*function*/,
                          const ir::Module& /*module*/) {}
};

struct Options {
  /// 0 builds SSA form and stops.
  int level = 1;
  Engine engine = Engine::Native;
  /// Another image may replace the module's default-visibility definitions, as in a shared library.
  bool interposable = false;
  /// Only a call that is marked `tail` becomes a jump, so deep recursion overflows the stack.
  bool keeps_frames = false;

  /// To run in place of the level's pipeline: see pass.h. They need not be kit's own.
  std::optional<std::span<const Pass* const>> passes;
  /// Later steps are skipped; the result is right under any limit.
  uint64_t step_limit = UINT64_MAX;
  Observer* observer = nullptr;
  /// After construction and after every step, throw an internal `Failure` for malformed SSA.
  bool verify = false;
};

/// `tape` is well formed. Its definitions are left as they are; its module may gain declarations.
/// For the interpreter, `popcount` and every tail call are kept. Ends with `consumer.finish()`.
void optimize(ir::Tape& tape, const abi::Target& target, const Options& options,
              Consumer& consumer);

}  // namespace kit::opt
