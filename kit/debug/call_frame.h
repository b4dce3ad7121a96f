// DWARF call frame information, in the form that `.eh_frame` holds it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace kit::debug {

/// A CPU's constants for the common entry. Registers have their DWARF numbers.
struct FrameConvention {
  uint8_t code_alignment;
  int8_t data_alignment;
  uint8_t return_address_register;
  uint8_t stack_pointer;
  /// How much a call pushes. If that is not 0, it is the return address.
  uint8_t entry_offset;
};

enum class FrameRuleKind : uint8_t {
  /// The canonical frame address (CFA) is now `reg` + `offset`.
  DefineCfa,
  /// The CFA is now `offset` from the same register.
  DefineCfaOffset,
  /// The caller's `reg` is at CFA + `offset`.
  SavedAt,
  /// `reg` holds the caller's value again.
  Restored,
  /// Push and pop all rules, around an epilogue that more code follows.
  RememberState,
  RestoreState,
  /// The caller's `reg` is lost.
  Undefined,
  /// `reg` is one byte of a rule that the assembly spells out.
  RawByte,

  // Windows describes each instruction of a prologue or an epilogue instead, by what it does or
  // undoes. `reg` still has its DWARF number.
  /// The stack pointer goes down by `offset`, and `reg` is stored there.
  Pushed,
  /// The same, with the next register above it.
  PushedPair,
  /// The stack pointer goes down by `offset`.
  Allocated,
  /// `reg` is stored at `offset` above the stack pointer.
  Stored,
  StoredPair,
  /// `reg` is now `offset` above the stack pointer, which may move from here on.
  FrameSet,
  /// It changes nothing that unwinding needs.
  Idle,
  PrologueEnd,
  EpilogueStart,
  /// Comes before the instruction that leaves the function.
  EpilogueEnd,
};

struct FrameRule {
  FrameRuleKind kind;
  uint8_t reg = 0;
  int32_t offset = 0;
  /// Where it takes effect, in bytes from the start of the function.
  uint32_t code_offset = 0;
};

/// Starts an empty `.eh_frame` section.
void write_common_entry(std::vector<uint8_t>& section, const FrameConvention& convention);

/// Appends a function's entry; `rules` are in order of code offset. Returns the offset of the
/// field that needs a 32-bit PC-relative relocation to the function.
uint64_t write_function_entry(std::vector<uint8_t>& section, const FrameConvention& convention,
                              uint32_t code_size, std::span<const FrameRule> rules);

}  // namespace kit::debug
