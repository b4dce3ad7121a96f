// Prints instructions from the RISC-V table.
//
// `rv64-rows bytes` gives every row with random operands as the encoder's bytes, and `rv64-rows
// text` as what the disassembler makes of those. `rv64-rows legal` and `rv64-rows illegal` sort
// every compressed word, and every opcode with every function field, as the decoder does.
#include <fmt/core.h>

#include <bit>
#include <random>

#include "kit/arch/rv64/isa.h"
#include "kit/arch/rv64/syntax/syntax.h"
#include "kit/support/bits.h"

namespace {

using namespace kit::arch::rv64;

constexpr int instances_of_each = 24;

class RelativePlaces final : public kit::assembly::Symbolizer {
 public:
  bool is_for_reassembly() const override { return true; }
  const kit::obj::Relocation* relocation(unsigned /*offset*/) override { return nullptr; }
  std::string expression(const kit::obj::Relocation& /*relocation*/, int64_t /*bias*/) override {
    return {};
  }
  std::string place(int64_t distance) override { return std::to_string(distance); }
};

/// Zero is common, since it is what brings in the aliases. It is left out where it makes a hint.
int32_t random_value(const Operand& operand, std::mt19937_64& random) {
  while (true) {
    uint64_t bits = 0;
    for (const Piece piece : operand.pieces) {
      bits |= (random() & kit::low_bits_mask(piece.width)) << piece.from;
    }
    if (operand.is_signed) {
      bits = kit::sign_extend(bits, operand.pieces.back().from + operand.pieces.back().width);
    }
    const auto value = static_cast<int32_t>(operand.bias + (random() % 6 == 0 ? 0 : bits));
    if (fits(operand, value) && (value != 0 || !operand.zero_is_hint)) {
      return value;
    }
  }
}

std::string bytes_of(uint32_t word) {
  std::string text = fmt::format("{:#x}", word & UINT8_MAX);
  for (unsigned index = 1; index < instruction_size(word); ++index) {
    text += fmt::format(", {:#x}", word >> 8 * index & UINT8_MAX);
  }
  return text;
}

void print_instances(const Row& row, bool as_text, std::mt19937_64& random) {
  for (int count = 0; count < instances_of_each; ++count) {
    Instruction instruction{.form = row.form};
    for (const Operand& operand : row.operands) {
      set_value(instruction, operand.slot, random_value(operand, random));
    }
    const std::optional<uint32_t> word = encode(row, instruction);
    RelativePlaces places;
    if (!word || decode(*word) != instruction) {
      fmt::print("undecodable {}\n", row.mnemonic);
    } else if (as_text) {
      fmt::print("{}\n",
                 disassemble(std::bit_cast<std::array<uint8_t, full_size>>(*word), places).text);
    } else {
      fmt::print(".byte {}\n", bytes_of(*word));
    }
  }
}

void print_sweep(bool legal) {
  const auto print_word = [&](uint32_t word) {
    const std::optional<Instruction> instruction = decode(word);
    // A CPU runs a fence whose reserved bits are set, but LLVM does not read one.
    const bool is_odd_fence =
        instruction && instruction_size(word) == full_size && encode(*instruction) != word;
    if (instruction.has_value() == legal && !is_odd_fence) {
      fmt::print("[{}]\n", bytes_of(word));
    }
  };
  for (uint32_t word = 0; word <= UINT16_MAX; ++word) {
    if (instruction_size(word) == compressed_size) {
      print_word(word);
    }
  }
  // From bit 20 up are rs2, which some forms use as a function field, and the widest such field.
  for (uint32_t opcode = 3; opcode < 1 << 7; opcode += 4) {
    for (uint32_t function = 0; function < 1 << 10; ++function) {
      for (const uint32_t rs2 : {0, 1, 3, 4}) {
        print_word(opcode | (function & 7) << 12 | rs2 << 20 | function >> 3 << 25);
      }
    }
  }
}

}  // namespace

int main(int argument_count, char** arguments) {
  const std::string_view mode = argument_count > 1 ? arguments[1] : "";
  if (mode == "legal" || mode == "illegal") {
    print_sweep(mode == "legal");
    return 0;
  }
  // The same operands on every run.
  std::mt19937_64 random{1};
  for (const std::span<const Row> rows : {full_rows(), compressed_rows()}) {
    for (const Row& row : rows) {
      print_instances(row, mode == "text", random);
    }
  }
}
