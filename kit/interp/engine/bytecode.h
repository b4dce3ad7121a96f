// The bytecode's format.
//
// Code is a run of records, aligned to four bytes. A record is an eight-byte header, which is the
// address of a handler or an opcode for the switch, and then the fields of one or more steps. A
// step's fields are its operands in order, and then the frame offset of its result.
//
// A step also leaves its result in a host register, where the next can read it as the "latest"
// result of its kind without a trip through memory.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "kit/interp/engine/operation_table.h"

namespace kit::interp {

enum class Operation : uint16_t {
#define KIT_ENUMERATOR(name, ...) name,
  KIT_INTERP_OPERATIONS(KIT_ENUMERATOR)
#undef KIT_ENUMERATOR
};

/// For the families of the table, whose members are in a known order.
constexpr Operation operator+(Operation first, unsigned distance) {
  return static_cast<Operation>(static_cast<unsigned>(first) + distance);
}

/// Where an operand comes from. Each value is the letter that stands for it in the tables.
enum class Form : char {
  None = 0,
  /// A word of the frame, named by its offset.
  Register = 'r',
  Latest = 'l',
  /// The low half of those two, extended with its sign or with zeros.
  SignedRegister = 's',
  SignedLatest = 'S',
  UnsignedRegister = 'u',
  UnsignedLatest = 'U',
  Immediate = 'i',
  /// A signed 32-bit immediate.
  Narrow = 'n',
  /// Another record, as its distance from this field.
  Target = 't',
};

constexpr bool is_latest(Form form) {
  return form == Form::Latest || form == Form::SignedLatest || form == Form::UnsignedLatest;
}

using Header = uint64_t;
using Field = int32_t;

constexpr size_t encoded_size(Form form) {
  if (form == Form::None || is_latest(form)) {
    return 0;
  }
  return form == Form::Immediate ? sizeof(uint64_t) : sizeof(Field);
}

inline constexpr size_t most_operands = 5;
inline constexpr size_t most_steps = 4;

/// An operation with the forms of its operands.
struct Step {
  Operation operation = Operation::Exit;
  std::array<Form, most_operands> forms{};
  /// The result is only ever read as the latest, so it need not be stored, and has no field.
  bool transient = false;

  bool operator==(const Step&) const = default;
};

/// What one opcode does.
struct Sequence {
  std::array<Step, most_steps> steps{};
  uint8_t length = 0;
};

enum class Opcode : uint16_t {};

/// The start of a call's frame. The parameters follow, a word each; then the addressable locals and
/// the registers; then the next frame, into which the arguments of a call are written directly.
struct alignas(16) Frame {
  /// The field before this position names the caller's register for the result.
  const std::byte* return_position;
  Frame* caller;
  /// With these two as bases, globals and locals need no addressing modes of their own.
  uint64_t zero;
  Frame* self;
};

/// Stored just before a function's code: how far it writes from the start of its frame.
using FrameExtent = uint64_t;

}  // namespace kit::interp
