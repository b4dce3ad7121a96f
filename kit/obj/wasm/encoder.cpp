#include "kit/obj/wasm/encoder.h"

#include <algorithm>
#include <bit>

#include "kit/obj/wasm/leb128.h"

namespace kit::obj::wasm {

void Encoder::put(Opcode opcode) {
  const uint16_t code = info(opcode).code;
  if (code > UINT8_MAX) {
    chunk_.bytes.push_back(opcode_prefix);
  }
  chunk_.bytes.push_back(static_cast<uint8_t>(code));
}

void Encoder::emit(Opcode opcode) {
  put(opcode);
  const Immediate immediate = info(opcode).immediate;
  if (immediate == Immediate::BlockType) {
    chunk_.bytes.push_back(empty_block_type);
  } else if (immediate != Immediate::None) {
    chunk_.bytes.resize(chunk_.bytes.size() + (immediate == Immediate::TwoMemories ? 2 : 1));
  }
}

void Encoder::emit(Opcode opcode, uint32_t index) {
  put(opcode);
  append_unsigned(chunk_.bytes, index);
}

void Encoder::access(Opcode opcode, uint32_t offset, bool is_aligned) {
  emit(opcode, is_aligned ? std::countr_zero(info(opcode).access_size) : 0);
  append_unsigned(chunk_.bytes, offset);
}

void Encoder::constant(ValueType type, int64_t bits) {
  if (type == ValueType::I32 || type == ValueType::I64) {
    put(type == ValueType::I32 ? Opcode::I32Const : Opcode::I64Const);
    append_signed(chunk_.bytes, type == ValueType::I32 ? static_cast<int32_t>(bits) : bits);
    return;
  }
  put(type == ValueType::F32 ? Opcode::F32Const : Opcode::F64Const);
  const size_t size = type == ValueType::F32 ? sizeof(float) : sizeof(double);
  for (size_t index = 0; index < size; ++index) {
    chunk_.bytes.push_back(static_cast<uint8_t>(bits >> (8 * index)));
  }
}

void Encoder::branch_table(std::span<const uint32_t> depths, uint32_t default_depth) {
  emit(Opcode::BrTable, static_cast<uint32_t>(depths.size()));
  for (const uint32_t depth : depths) {
    append_unsigned(chunk_.bytes, depth);
  }
  append_unsigned(chunk_.bytes, default_depth);
}

void Encoder::relocated(Opcode opcode, Relocation relocation) {
  put(opcode);
  relocation.offset = size();
  chunk_.relocations.push_back(relocation);
  append_unsigned(chunk_.bytes, 0, padded_leb_size);
  if (info(opcode).immediate == Immediate::TypeAndTable) {
    chunk_.bytes.push_back(0);
  }
}

void Encoder::append(const Chunk& other, uint32_t begin, uint32_t end) {
  auto relocation = std::ranges::lower_bound(other.relocations, begin, {}, &Relocation::offset);
  for (; relocation != other.relocations.end() && relocation->offset < end; ++relocation) {
    chunk_.relocations.push_back(*relocation);
    chunk_.relocations.back().offset += size() - begin;
  }
  chunk_.bytes.insert(chunk_.bytes.end(), other.bytes.begin() + begin, other.bytes.begin() + end);
}

}  // namespace kit::obj::wasm
