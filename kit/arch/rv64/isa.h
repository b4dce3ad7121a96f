// The RV64GC instruction set, and the encoder and decoder that read its table.
//
// An instruction is a plain record, whichever of its two sizes it was in. A row of the table lists
// operands, each of which says how it is written, which slot of the record it fills, and where its
// bits go.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "kit/arch/rv64/isa_table.h"

namespace kit::arch::rv64 {

inline constexpr unsigned compressed_size = 2;
inline constexpr unsigned full_size = 4;
/// The width of most immediates. `lui` and `auipc` supply the bits above.
inline constexpr unsigned immediate_bits = 12;

/// Needs only the instruction's first byte.
constexpr unsigned instruction_size(uint32_t word) {
  return (word & 3) == 3 ? full_size : compressed_size;
}

enum class Form : uint8_t {
#define KIT_ENUMERATOR(name, ...) name,
  KIT_RV64_FORMS(KIT_ENUMERATOR)
#undef KIT_ENUMERATOR
};

constexpr Form form_after(Form form, int rows) {
  return static_cast<Form>(static_cast<int>(form) + rows);
}
/// The form for doubles that matches one for singles.
constexpr Form for_doubles(Form form) {
  return form_after(form, static_cast<int>(Form::FloadD) - static_cast<int>(Form::FloadS));
}
/// The atomic on doublewords that matches one on words.
constexpr Form for_doublewords(Form form) {
  return form_after(form, static_cast<int>(Form::LrD) - static_cast<int>(Form::LrW));
}
constexpr bool is_store(Form form) {
  return (form >= Form::Sb && form <= Form::Sd) || form == Form::FstoreS || form == Form::FstoreD;
}
constexpr bool is_branch(Form form) {
  return form >= Form::Beq && form <= Form::Bgeu;
}
constexpr Form negated_branch(Form form) {
  return form_after(Form::Beq, (static_cast<int>(form) - static_cast<int>(Form::Beq)) ^ 1);
}

// The integer registers that encodings and pseudo-instructions imply.
inline constexpr uint8_t return_address = 1;
inline constexpr uint8_t stack_pointer = 2;
inline constexpr uint8_t tail_call_register = 6;

/// Values of `Instruction::mode` in float arithmetic. No others decode.
enum class Rounding : uint8_t { NearestEven, TowardZero, Down, Up, NearestAway, Dynamic = 7 };
/// Bits of `Instruction::mode` in an atomic.
inline constexpr uint8_t release_bit = 1;
inline constexpr uint8_t acquire_bit = 2;
/// Bits of the two sets of a `fence`.
inline constexpr uint8_t fence_writes = 1;
inline constexpr uint8_t fence_reads = 2;

/// The control registers that user code has.
inline constexpr int32_t csr_fflags = 0x001;
inline constexpr int32_t csr_frm = 0x002;
inline constexpr int32_t csr_fcsr = 0x003;
inline constexpr int32_t csr_cycle = 0xc00;
inline constexpr int32_t csr_time = 0xc01;
inline constexpr int32_t csr_instret = 0xc02;

/// What a form does not use is zero.
struct Instruction {
  Form form = Form::Unimp;
  uint8_t rd = 0;
  /// Also the number that `csrrwi` and its like take.
  uint8_t rs1 = 0;
  /// These two are also the earlier and the later accesses that a `fence` orders.
  uint8_t rs2 = 0;
  uint8_t rs3 = 0;
  uint8_t mode = 0;
  /// As the instruction uses it: sign-extended, shifted up for `lui` and `auipc`, and in bytes from
  /// the instruction for a jump. Also the number of a control register.
  int32_t immediate = 0;

  constexpr bool operator==(const Instruction&) const = default;
};

enum class Slot : uint8_t { None, Rd, Rs1, Rs2, Rs3, Mode, Immediate, RdAndRs1, Rs1AndRs2 };

enum class Syntax : uint8_t {
  /// Not written.
  None,
  Integer,
  Float,
  Number,
  /// Written without its low twelve bits.
  Upper,
  /// A number that may be left out, before the `(register)` of a `Base`.
  Offset,
  Base,
  /// `(register)`, where the only offset allowed is 0.
  Pointer,
  /// A place, kept as its distance from the instruction.
  Label,
  /// Left out, it means the dynamic mode; or, where the result is exact, the first.
  Rounding,
  ExactRounding,
  /// `.aq`, `.rl` or `.aqrl` on the mnemonic.
  Ordering,
  FenceSet,
  ControlRegister,
};

/// `width` bits of a value, from its bit `from`, are in the instruction from bit `to`.
struct Piece {
  uint8_t from;
  uint8_t width;
  uint8_t to;
};

struct Operand {
  Syntax syntax = Syntax::None;
  Slot slot = Slot::None;
  /// In the value's order. With none, the value is always `bias`.
  std::span<const Piece> pieces;
  bool is_signed = false;
  uint8_t bias = 0;
  /// A value whose encoding is illegal, or is another instruction.
  std::optional<uint8_t> reserved;
  /// With zero here the instruction runs as usual, but is set aside as a hint to the CPU.
  bool zero_is_hint = false;
};

struct Row {
  static constexpr size_t most_operands = 5;

  Form form;
  std::string_view mnemonic;
  uint32_t match;
  /// Those that are written come first, but for an `Ordering`.
  std::array<Operand, most_operands> operands;
};

/// Indexed by `Form`.
std::span<const Row> full_rows();
std::span<const Row> compressed_rows();

int32_t value_in(const Instruction& instruction, Slot slot);
void set_value(Instruction& instruction, Slot slot, int32_t value);
bool fits(const Operand& operand, int64_t value);

/// Nothing if the row cannot say exactly this instruction.
std::optional<uint32_t> encode(const Row& row, const Instruction& instruction);
/// The full-size encoding.
std::optional<uint32_t> encode(const Instruction& instruction);
/// A compressed instruction with the same effect, and never a hint.
std::optional<uint16_t> compress(const Instruction& instruction);

/// Nothing if the instruction is illegal. The upper half is ignored if the lower is compressed.
std::optional<Instruction> decode(uint32_t word);
/// The row that `decode` takes, or null.
const Row* find_row(uint32_t word);

}  // namespace kit::arch::rv64
