// All that the emulator knows of the host's CPU: how to enter and leave translated code, how to
// read a signal's context, and the few code sequences that the IR has no op for.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "kit/emu/cpu.h"

namespace kit::codegen {
struct Backend;
}  // namespace kit::codegen

namespace kit::emu::host {

/// The sequences of `opt::Op::Intrinsic`.
enum class Intrinsic : uint32_t {
  /// No code: a relocation of no kind, whose addend is the immediate.
  Place,
  /// (address of a `Cpu`). Calls its helper, and keeps every register.
  PreservingCall,
  /// (a, b, c). a * b + c, rounded once. The immediate holds the two bits below.
  MultiplyAdd,
};
inline constexpr int64_t negates_addend = 1;
inline constexpr int64_t negates_product = 2;

/// For optimized code: the host's backend with those sequences, and no register to preserve.
const codegen::Backend& backend();
bool has_multiply_add();
/// For `Cpu::preserving_call`.
void (*preserving_call())();

/// Runs a translation. `stack_mark` is for `Context::leave_code`.
Stop enter(void* biased_cpu, uint64_t pc, const void* code, void** stack_mark);

/// A `memcpy` that a fault handler can cut short; it then gives false.
bool copy(void* to, const void* from, size_t size);

/// What `syscall` gives in place of making a call that could block while attention is due.
inline constexpr int64_t must_restart = -512;
/// A failure is a negated `errno`.
int64_t syscall(const Cpu& cpu, uint64_t number, const std::array<uint64_t, 6>& arguments);

/// The code that a signal interrupted.
class Context {
 public:
  /// From the handler's third argument.
  explicit Context(void* context) : context_(context) {}

  const std::byte* place() const;
  bool is_writing() const;
  bool is_in_copy() const;

  // Each takes effect when the handler returns.
  void fail_copy() const;
  void leave_code(void* stack_mark, Stop stop) const;
  /// If `syscall` has checked for attention but not made its call, or the kernel is about to make
  /// it again, it gives `must_restart`.
  void interrupt_syscall() const;

 private:
  void* context_;
};

/// While it lives, this thread's floats round to nearest, keep subnormals and do not trap.
class PlainFloats {
 public:
  PlainFloats();
  PlainFloats(const PlainFloats&) = delete;
  PlainFloats& operator=(const PlainFloats&) = delete;
  ~PlainFloats();

 private:
  uint32_t saved_;
};

}  // namespace kit::emu::host
