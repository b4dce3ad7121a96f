// How a run ends early, and the stable names of what can go wrong.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "lab/differential/reference/reference.h"

namespace lab::reference {

enum class Fault : uint8_t {
  OutOfBounds,
  UseAfterFree,
  UseAfterScope,
  DoubleFree,
  InvalidFree,
  NullAccess,
  MisalignedAccess,
  InvalidAddress,
  UninitialisedRead,
  SignedOverflow,
  BadShift,
  DivisionByZero,
  FloatConversion,
  MissingReturnValue,
  WrongCallType,
  PrintfMismatch,
  VaArgMismatch,
  OverlappingMemcpy,
  WriteToLiteral,
  InvalidJump,
  UnreachableReached,
};

std::string_view spelling(Fault fault);

/// Thrown to end the run. Whoever catches it knows the current instruction.
struct Stop {
  Ending ending = Ending::Exit;
  std::string_view kind;
  std::string message;
};

[[noreturn]] void stop_undefined(Fault fault, std::string_view message);
[[noreturn]] void stop_by_abort(std::string_view message);
[[noreturn]] void stop_by_arithmetic_fault(std::string_view message);
/// `resource` is `steps`, `stack` or `memory`.
[[noreturn]] void stop_out_of(std::string_view resource);
[[noreturn]] void stop_unsupported(std::string_view feature);

}  // namespace lab::reference
