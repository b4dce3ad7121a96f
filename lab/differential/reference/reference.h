// The reference evaluator: a plain reading of the IR that also notices undefined behaviour.
// It shares no arithmetic, folding or lowering code with kit/.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "kit/abi/target.h"
#include "kit/ir/tape.h"
#include "kit/support/host_symbols.h"

namespace lab::reference {

/// Executions by op and main type. Every aggregate counts as `FirstAggregate`.
using OpCounts = std::array<std::array<uint64_t, kit::to_index(kit::ir::Type::FirstAggregate) + 1>,
                            kit::ir::op_count>;

struct Options {
  /// Decides the target-defined edges. Null for the target that the tape's triple names.
  const kit::abi::Target* target = nullptr;
  /// Takes no parameters, or those of C's `main`.
  std::string entry = "main";
  /// `argv`, the program's name included.
  std::vector<std::string> arguments;
  /// The libraries that the program may use. Null for the system's alone.
  const kit::HostSymbols* host = nullptr;
  /// One step is one instruction.
  uint64_t step_budget = UINT64_MAX;
  /// Gives each computed NaN the other sign and another payload.
  bool other_nan_sign = false;
  /// Output to these is compared between lanes, so writing uninitialised bytes there is a fault.
  std::vector<int> compared_descriptors{1};
  /// A data symbol whose last contents are wanted in `Result::observed_bytes`.
  std::string observed_symbol;
  /// Added to, if not null.
  OpCounts* counts = nullptr;
};

/// Something that happened at one instruction.
struct Event {
  /// Stable and kebab-case. For `Ending::Trap` it is `abort` or `arithmetic`.
  std::string kind;
  std::string message;
  /// Empty, and line and column 0, where unknown.
  std::string file;
  uint32_t line = 0;
  uint32_t column = 0;
};

enum class Ending : uint8_t {
  Exit,
  Trap,
  /// The program did something after which not even the IR defines a result.
  Undefined,
  /// The steps, the stack or the memory ran out; the kind is `steps`, `stack` or `memory`.
  OutOfBudget,
  /// The program may be fine, but the evaluator cannot follow it.
  Unsupported,
};

struct Result {
  Ending ending = Ending::Exit;
  /// Why and where the run ended, unless by `Exit`.
  Event cause;
  /// For `Exit`: what the entry returned or `exit` was given. The status is its low byte.
  uint64_t value = 0;
  uint64_t steps = 0;
  /// The first thing that C leaves undefined while the IR defines a result, such as a failed
  /// `check`. The run went on, so kit's lanes must still agree with it.
  std::optional<Event> language_fault;
  /// The first division or conversion whose result was the target's own.
  std::optional<Event> target_edge;
  /// The first time that a computed NaN was stored, reinterpreted or passed to the host. Run again
  /// with `other_nan_sign` to learn whether its bits matter.
  std::optional<Event> exposed_nan;
  std::vector<uint8_t> observed_bytes;

  /// The first undefined behaviour of either sort, or null if there was none.
  const Event* first_fault() const {
    if (language_fault) {
      return &*language_fault;
    }
    return ending == Ending::Undefined ? &cause : nullptr;
  }
};

/// Runs a well-formed tape: constructors, the entry, `atexit` handlers, destructors.
///
/// The program uses this process's standard streams. As in a native run, they are flushed only by
/// a normal exit, so a lane should leave with `_exit`.
Result evaluate(const kit::ir::Tape& tape, const Options& options = {});

}  // namespace lab::reference
