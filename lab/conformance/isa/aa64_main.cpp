// Prints every variant of every row of the AArch64 table, with random operands: `aa64-rows words`
// as the encoder's words, `aa64-rows text` as what the disassembler makes of those words, and
// `aa64-rows rows` in each row's own spelling, even if the disassembler prefers another.
#include <fmt/core.h>

#include <cstring>
#include <random>
#include <set>

#include "kit/arch/aa64/backend.h"
#include "kit/arch/aa64/syntax.h"

namespace {

using namespace kit::arch::aa64;

constexpr size_t instances_of_each = 12;
constexpr unsigned most_attempts = 50'000;

/// llvm-mc refuses some accesses that name a register twice, since a CPU may do anything with them.
bool repeats_register_in_access(const Instruction& instruction) {
  std::set<int64_t> numbers;
  bool repeats = false;
  bool is_access = false;
  for (size_t index = 0; index < most_operands; ++index) {
    const Syntax syntax = instruction.form->operands[index].syntax;
    is_access |= syntax == Syntax::Base;
    repeats |= is_register(syntax) && !numbers.insert(instruction.values[index]).second;
  }
  return is_access && repeats;
}

/// Random bits in the operands' fields, kept where the row allows them.
std::vector<Instruction> instances_of(const FormInfo& form, const Variant& variant,
                                      std::mt19937& random) {
  std::vector<Instruction> instances;
  for (unsigned attempt = 0; attempt < most_attempts && instances.size() < instances_of_each;
       ++attempt) {
    const uint32_t word = form.match | variant.bits | (random() & form.operand_mask());
    const std::optional<Instruction> instruction = decode_as(form, word);
    if (instruction && instruction->variant == &variant &&
        !repeats_register_in_access(*instruction)) {
      instances.push_back(*instruction);
    }
  }
  return instances;
}

/// Where two rows have one spelling, the assembler takes the first that fits.
bool is_chosen_by_assembler(const Instruction& instruction) {
  const kit::obj::Object object = kit::assembly::assemble(print(instruction), "", instruction_set);
  const uint32_t word = encode(instruction).value();
  const std::vector<uint8_t>& code = object.sections[*object.sections.ids().begin()].bytes;
  return std::memcmp(code.data(), &word, sizeof word) == 0;
}

std::string line_for(const Instruction& instruction, std::string_view mode) {
  const uint32_t word = encode(instruction).value();
  if (mode == "words") {
    return fmt::format(".inst {:#010x}", word);
  }
  return print(mode == "rows" ? instruction : decode(word).value());
}

}  // namespace

int main(int argument_count, char** arguments) {
  // The same operands on every run.
  std::mt19937 random(1);
  int status = 0;
  for (const FormInfo& form : all_forms()) {
    for (const Variant& variant : form.variants) {
      bool is_reached = false;
      for (const Instruction& instruction : instances_of(form, variant, random)) {
        fmt::print("{}\n", line_for(instruction, argument_count > 1 ? arguments[1] : "text"));
        is_reached = is_reached || is_chosen_by_assembler(instruction);
      }
      if (!is_reached) {
        fmt::print(stderr, "no text leads to {} {:#010x}\n", form.mnemonic,
                   form.match | variant.bits);
        status = 1;
      }
    }
  }
  return status;
}
