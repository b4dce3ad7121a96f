// Reads the numbers, names, types and instructions of the binary format, with every bound checked.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "kit/obj/wasm/module.h"

namespace kit::obj::wasm {

enum class Defect : uint8_t {
  /// The bytes are not a module.
  Malformed,
  /// They are, but it breaks a typing rule.
  Invalid,
  /// It uses a later feature, or exceeds a limit of kit's.
  Unsupported,
};

/// Throws a `Failure` such as "a.wasm: error: malformed module at offset 0x1f: `message`".
[[noreturn]] void reject(const Module& module, Defect defect, uint32_t offset,
                         std::string_view message);

struct Instruction {
  Opcode opcode = Opcode::Nop;
  uint32_t offset = 0;
  /// The immediate's indices, in their binary order. An access has the logarithm of its alignment
  /// and then its offset; `br_table` its default label; a typed `select` its number of types.
  uint32_t first = 0;
  uint32_t second = 0;
  /// A constant's bits, zero-extended.
  uint64_t bits = 0;
  /// The one result of a block, the type of a typed `select`, or that of `ref.null`.
  std::optional<ValueType> type;
  /// Whether a block's type is the function type `first`.
  bool has_type_index = false;
  /// The labels of `br_table` but its default. They last until the reader's next instruction.
  std::span<const uint32_t> labels;
};

/// A cursor over a part of a module's bytes. Whatever is wrong goes to `reject`.
class Reader {
 public:
  Reader(const Module& module, Range range)
      : module_(module), position_(range.offset), end_(range.offset + range.size) {}

  bool at_end() const { return position_ == end_; }
  /// From the start of the file.
  uint32_t offset() const { return position_; }
  Range rest() const { return {position_, end_ - position_}; }

  uint8_t byte();
  uint32_t u32() { return static_cast<uint32_t>(leb(32, false)); }
  int32_t s32() { return static_cast<int32_t>(leb(32, true)); }
  int64_t s64() { return static_cast<int64_t>(leb(64, true)); }
  /// A little-endian number of `size` bytes, at most 8.
  uint64_t fixed(uint32_t size);
  /// The length of a vector, which is no more than the bytes that remain.
  uint32_t count();
  Range take(uint32_t size);
  /// A length, and that many bytes of UTF-8.
  std::string name();
  ValueType value_type();
  ValueType reference_type();
  Instruction instruction();

  [[noreturn]] void malformed(uint32_t at, std::string_view message) const;
  [[noreturn]] void unsupported(uint32_t at, std::string_view feature) const;

 private:
  uint64_t leb(unsigned width, bool is_signed);
  Opcode opcode();
  void block_type(Instruction& instruction);
  void memory_index();
  void access(Instruction& instruction);

  const Module& module_;
  uint32_t position_;
  uint32_t end_;
  std::vector<uint32_t> labels_;
};

}  // namespace kit::obj::wasm
