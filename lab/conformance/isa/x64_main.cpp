// Prints every row of the x86-64 table, at every size, with random operands: `x64-rows bytes` as
// the encoder's bytes, and `x64-rows text` as what the disassembler makes of those bytes.
#include <fmt/core.h>

#include <random>

#include "kit/arch/x64/syntax.h"
#include "kit/support/bits.h"

namespace {

using namespace kit::arch::x64;

constexpr int instances_of_each = 12;

class RelativePlaces final : public kit::assembly::Symbolizer {
 public:
  bool is_for_reassembly() const override { return true; }
  const kit::obj::Relocation* relocation(unsigned /*offset*/) override { return nullptr; }
  std::string expression(const kit::obj::Relocation& /*relocation*/, int64_t /*bias*/) override {
    return {};
  }
  std::string place(int64_t distance) override { return fmt::format(".{:+}", distance); }
};

class Operands {
 public:
  Instruction instance_of(Form form, uint8_t size) {
    const Fields fields = fields_of(form);
    Instruction instruction{.form = form, .size = size};
    if (fields.reg != OperandForm::None || fields.in_opcode == OperandForm::OpcodeReg) {
      // With rax, llvm-mc prefers a short `xchg` that swaps the operands.
      instruction.reg = form == Form::Xchg ? 1 + below(15) : below(16);
    }
    if (fields.in_opcode == OperandForm::Condition) {
      instruction.condition = static_cast<ConditionCode>(below(16));
    }
    if (fields.rm == OperandForm::St) {
      // st(0) makes the two directions of an x87 op the same.
      instruction.rm.base = 1 + below(7);
    } else if (fields.rm != OperandForm::None && fields.rm != OperandForm::Implied) {
      const bool is_memory = fields.rm == OperandForm::Mem || form == Form::Xchg ||
                             (fields.rm != OperandForm::XmmOnly && below(2) == 0);
      instruction.rm = is_memory ? memory() : RegMem{.base = below(16)};
    }
    if (const unsigned bytes = trailing_size(fields.trailing, size)) {
      // A shift by one and `int $3` each have another form.
      instruction.immediate = kit::sign_extend(random_() | 4, 8 * bytes);
    }
    return instruction;
  }

 private:
  uint8_t below(unsigned bound) { return static_cast<uint8_t>(random_() % bound); }

  RegMem memory() {
    constexpr uint8_t stack_pointer = 4;
    const uint8_t index = below(2) == 0 ? below(16) : stack_pointer;
    const bool has_index = index != stack_pointer;
    const unsigned displacement_bits = below(2) == 0 ? 8 : 32;
    RegMem result{.is_memory = true,
                  .base = below(8) == 0 ? RegMem::none : below(16),
                  .index = has_index ? index : RegMem::none};
    result.scale_log2 = has_index ? below(4) : 0;
    result.displacement =
        below(4) == 0 ? 0 : static_cast<int32_t>(kit::sign_extend(random_(), displacement_bits));
    return result;
  }

  // The same operands on every run.
  std::mt19937_64 random_{1};
};

void print_instance(const Instruction& instruction, bool as_text) {
  std::array<uint8_t, longest_instruction + sizeof(int64_t)> buffer{};
  const std::span<const uint8_t> bytes(buffer.data(), encode(instruction, buffer.data()).size);
  if (as_text) {
    RelativePlaces places;
    const kit::assembly::Decoded decoded = disassemble(bytes, places);
    fmt::print("{}\n", decoded.size == bytes.size() ? decoded.text : "undecodable");
  } else {
    for (const uint8_t byte : bytes) {
      fmt::print(".byte {}; ", byte);
    }
  }
  // Each instance gets the same address, whichever of several encodings an assembler picks.
  fmt::print("\n.balign 16, 0xcc\n");
}

}  // namespace

int main(int argument_count, char** arguments) {
  const bool as_text = argument_count > 1 && std::string_view(arguments[1]) == "text";
  Operands operands;
  for (size_t row = 0; row < all_forms().size(); ++row) {
    for (const uint8_t size : {1, 2, 4, 8}) {
      const auto form = static_cast<Form>(row);
      // These two are spelled as `movabsq` and `movq` at eight bytes, which have their own rows.
      const bool is_other_row =
          size == 8 && (form == Form::MovFullImm || all_forms()[row].mnemonic == "movd");
      for (int count = 0; count < instances_of_each &&
                          (sizes_of(all_forms()[row].sizing) & size) != 0 && !is_other_row;
           ++count) {
        print_instance(operands.instance_of(form, size), as_text);
      }
    }
  }
}
