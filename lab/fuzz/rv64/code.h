// RISC-V machine code under construction.
#pragma once

#include <cstdint>
#include <vector>

#include "kit/arch/rv64/isa.h"
#include "kit/obj/bytes.h"

namespace lab::fuzz::rv64 {

using kit::arch::rv64::Form;
using kit::arch::rv64::Instruction;

struct Code {
  /// The instruction must have an encoding.
  void add(const Instruction& instruction, bool may_compress = false) {
    const auto compressed = may_compress ? compress(instruction) : std::nullopt;
    if (compressed) {
      kit::obj::append(bytes, *compressed);
    } else {
      kit::obj::append(bytes, encode(instruction).value());
    }
  }
  void add(const Code& more) { bytes.insert(bytes.end(), more.bytes.begin(), more.bytes.end()); }
  int32_t size() const { return static_cast<int32_t>(bytes.size()); }

  std::vector<uint8_t> bytes;
};

}  // namespace lab::fuzz::rv64
