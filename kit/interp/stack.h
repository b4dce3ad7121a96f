// An explicit call stack: one thread of interpreted execution that can stop and go on later.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "kit/interp/outcome.h"

namespace kit::interp {

struct Function;
class Fiber;

/// Any thread may run a stack, one at a time. Interpreted calls take nothing from the host's stack.
class Stack {
 public:
  /// Only the part of `size` that is used takes memory.
  explicit Stack(size_t size);
  Stack(const Stack&) = delete;
  Stack& operator=(const Stack&) = delete;
  ~Stack();

  /// Forgets whatever was running, and sets up a call with words as for `Program::call`.
  /// Throws a `Failure` if there is not one argument for each parameter.
  void seed(const Function& function, std::span<const uint64_t> arguments = {});
  /// Runs a stack that is newly seeded or blocked; any other gives an error. If a host function
  /// blocked it, `result` is what the program receives from that function.
  Outcome resume(uint64_t result = 0);

  bool is_running() const;
  /// Whether a host function has blocked it.
  bool awaits_host() const;

  /// Under `Options::count_steps`, the stack blocks after this many more steps.
  void limit_steps(uint64_t steps);

  /// For a host function: blocks the stack that called it, as soon as it returns. Gives false, and
  /// does nothing, if that is not a `Stack`, as when the caller is itself a callback.
  static bool block_caller();
  /// For the handler of a fault in interpreted code on this thread: jumps out of the handler, and
  /// makes `resume` return as blocked. The stack must be seeded before it runs again.
  static void abandon_running();

 private:
  Fiber* fiber_;
};

}  // namespace kit::interp
