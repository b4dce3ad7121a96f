// Appends instructions to a chunk of code.
#pragma once

#include <cstdint>

#include "kit/obj/wasm/object.h"

namespace kit::obj::wasm {

class Encoder {
 public:
  Chunk& chunk() { return chunk_; }
  uint32_t size() const { return static_cast<uint32_t>(chunk_.bytes.size()); }

  /// For an instruction that has no immediate, or only a block type or memories. A block takes and
  /// gives nothing, and the memory is the only one.
  void emit(Opcode opcode);
  /// For one whose immediate is an index.
  void emit(Opcode opcode, uint32_t index);
  /// A load or store. It is promised its natural alignment if `is_aligned`.
  void access(Opcode opcode, uint32_t offset, bool is_aligned = true);
  void constant(ValueType type, int64_t bits);
  void branch_table(std::span<const uint32_t> depths, uint32_t default_depth);
  /// For one whose immediate the linker fills in. The offset of `relocation` is ignored.
  void relocated(Opcode opcode, Relocation relocation);
  /// Copies bytes [begin, end) of other code, with their relocations.
  void append(const Chunk& other, uint32_t begin, uint32_t end);

 private:
  void put(Opcode opcode);

  Chunk chunk_;
};

}  // namespace kit::obj::wasm
