#include "kit/arch/rv64/isa.h"

#include <utility>

#include "kit/arch/rv64/isa_operands.h"
#include "kit/support/bits.h"
#include "kit/support/id.h"

namespace kit::arch::rv64 {

namespace {

using namespace operands;

#define KIT_ROW(form, mnemonic, match, ...) {Form::form, mnemonic, match, {__VA_ARGS__}},
constexpr Row rows[] = {KIT_RV64_FORMS(KIT_ROW) KIT_RV64_COMPRESSED_FORMS(KIT_ROW)};
#undef KIT_ROW

constexpr size_t form_count = to_index(Form::FcvtDS) + 1;
static_assert(instruction_size(rows[form_count - 1].match) == full_size &&
              instruction_size(rows[form_count].match) == compressed_size);

constexpr uint32_t bits_of(const Operand& operand, int64_t value) {
  const uint64_t stored = static_cast<uint64_t>(value) - operand.bias;
  uint64_t bits = 0;
  for (const Piece piece : operand.pieces) {
    bits |= (stored >> piece.from & low_bits_mask(piece.width)) << piece.to;
  }
  return static_cast<uint32_t>(bits);
}

constexpr int32_t value_of(const Operand& operand, uint32_t word) {
  uint64_t stored = 0;
  for (const Piece piece : operand.pieces) {
    stored |= (word >> piece.to & low_bits_mask(piece.width)) << piece.from;
  }
  if (operand.is_signed) {
    stored = sign_extend(stored, operand.pieces.back().from + operand.pieces.back().width);
  }
  return static_cast<int32_t>(stored + operand.bias);
}

bool is_reserved(const Operand& operand, int64_t value) {
  if (operand.syntax == Syntax::Rounding || operand.syntax == Syntax::ExactRounding) {
    return value > to_index(Rounding::NearestAway) && value < to_index(Rounding::Dynamic);
  }
  return operand.reserved == value;
}

constexpr uint32_t fixed_mask(const Row& row) {
  auto mask = static_cast<uint32_t>(low_bits_mask(8 * instruction_size(row.match)));
  for (const Operand& operand : row.operands) {
    mask &= ~bits_of(operand, operand.bias - 1);
  }
  return mask;
}

/// The decoder first looks a word up by its major opcode and its three-bit function field.
constexpr unsigned full_key_count = 256;
constexpr unsigned key_count = full_key_count + 32;

constexpr unsigned key_of(uint32_t word, unsigned size) {
  return size == full_size ? (word >> 2 & 31) << 3 | (word >> 12 & 7)
                           : full_key_count + ((word & 3) << 3 | (word >> 13 & 7));
}

struct Candidate {
  uint32_t mask;
  uint32_t match;
  uint16_t row;
};

struct DecodeIndex {
  /// The candidates for key K are those from `starts[K]` up to `starts[K + 1]`.
  std::array<uint16_t, key_count + 1> starts{};
  /// A row whose function field is an operand is listed under eight keys.
  std::array<Candidate, 3 * std::size(rows)> candidates{};
};

constexpr DecodeIndex decode_index = [] {
  std::array<Candidate, std::size(rows)> all{};
  std::array<std::pair<unsigned, unsigned>, std::size(rows)> key_patterns{};
  for (size_t row = 0; row < std::size(rows); ++row) {
    const unsigned size = instruction_size(rows[row].match);
    all[row] = {fixed_mask(rows[row]), rows[row].match, static_cast<uint16_t>(row)};
    key_patterns[row] = {key_of(all[row].mask, size) | full_key_count,
                         key_of(all[row].match, size)};
  }
  DecodeIndex index;
  uint16_t count = 0;
  for (unsigned key = 0; key < key_count; ++key) {
    for (const Candidate& candidate : all) {
      const auto [mask, match] = key_patterns[candidate.row];
      if ((key & mask) == match) {
        index.candidates[count++] = candidate;
      }
    }
    index.starts[key + 1] = count;
  }
  return index;
}();

/// For each form, the first of its compressed rows, or the end of the table.
constexpr auto first_compressed_rows = [] {
  std::array<uint8_t, form_count> firsts{};
  firsts.fill(std::size(rows));
  for (uint8_t row = std::size(rows); row-- > form_count;) {
    firsts[to_index(rows[row].form)] = row;
  }
  return firsts;
}();

const Row* decode_into(uint32_t word, Instruction& instruction) {
  const unsigned key = key_of(word, instruction_size(word));
  for (unsigned index = decode_index.starts[key]; index < decode_index.starts[key + 1]; ++index) {
    const Candidate& candidate = decode_index.candidates[index];
    if ((word & candidate.mask) != candidate.match) {
      continue;
    }
    const Row& row = rows[candidate.row];
    instruction = {.form = row.form};
    bool is_legal = true;
    for (const Operand& operand : row.operands) {
      if (operand.slot == Slot::None) {
        break;
      }
      const int32_t value = value_of(operand, word);
      is_legal = is_legal && !is_reserved(operand, value);
      set_value(instruction, operand.slot, value);
    }
    if (is_legal) {
      return &row;
    }
  }
  return nullptr;
}

std::optional<uint32_t> encode_row(const Row& row, const Instruction& instruction,
                                   bool allows_hints) {
  uint32_t word = row.match;
  Instruction said{.form = row.form};
  for (const Operand& operand : row.operands) {
    if (operand.slot == Slot::None) {
      break;
    }
    const int32_t value = value_in(instruction, operand.slot);
    const uint32_t bits = bits_of(operand, value);
    if (value_of(operand, bits) != value || is_reserved(operand, value) ||
        (value == 0 && operand.zero_is_hint && !allows_hints)) {
      return std::nullopt;
    }
    word |= bits;
    set_value(said, operand.slot, value);
  }
  return said == instruction ? std::optional(word) : std::nullopt;
}

/// The same effect, with the operands where the compressed forms have them.
Instruction arranged_for_compression(Instruction instruction) {
  switch (instruction.form) {
    case Form::Addi:
      if (instruction.immediate == 0 && instruction.rs1 != 0) {
        return {.form = Form::Add, .rd = instruction.rd, .rs2 = instruction.rs1};
      }
      break;
    case Form::Add:
    case Form::Addw:
    case Form::And:
    case Form::Or:
    case Form::Xor:
      if (instruction.rs1 != 0 && (instruction.rs2 == instruction.rd || instruction.rs2 == 0)) {
        std::swap(instruction.rs1, instruction.rs2);
      }
      break;
    case Form::Addiw:
      if (instruction.rs1 == 0 && instruction.rd != 0) {
        instruction.form = Form::Addi;
      }
      break;
    default:
      break;
  }
  return instruction;
}

}  // namespace

std::span<const Row> full_rows() {
  return std::span(rows).first(form_count);
}

std::span<const Row> compressed_rows() {
  return std::span(rows).subspan(form_count);
}

int32_t value_in(const Instruction& instruction, Slot slot) {
  switch (slot) {
    case Slot::Rd:
    case Slot::RdAndRs1:
      return instruction.rd;
    case Slot::Rs1:
    case Slot::Rs1AndRs2:
      return instruction.rs1;
    case Slot::Rs2:
      return instruction.rs2;
    case Slot::Rs3:
      return instruction.rs3;
    case Slot::Mode:
      return instruction.mode;
    case Slot::Immediate:
      return instruction.immediate;
    case Slot::None:
      break;
  }
  return 0;
}

void set_value(Instruction& instruction, Slot slot, int32_t value) {
  const auto small = static_cast<uint8_t>(value);
  switch (slot) {
    case Slot::RdAndRs1:
      instruction.rs1 = small;
      [[fallthrough]];
    case Slot::Rd:
      instruction.rd = small;
      break;
    case Slot::Rs1AndRs2:
      instruction.rs2 = small;
      [[fallthrough]];
    case Slot::Rs1:
      instruction.rs1 = small;
      break;
    case Slot::Rs2:
      instruction.rs2 = small;
      break;
    case Slot::Rs3:
      instruction.rs3 = small;
      break;
    case Slot::Mode:
      instruction.mode = small;
      break;
    case Slot::Immediate:
      instruction.immediate = value;
      break;
    case Slot::None:
      break;
  }
}

bool fits(const Operand& operand, int64_t value) {
  return value_of(operand, bits_of(operand, value)) == value && !is_reserved(operand, value);
}

std::optional<uint32_t> encode(const Row& row, const Instruction& instruction) {
  return encode_row(row, instruction, true);
}

std::optional<uint32_t> encode(const Instruction& instruction) {
  return encode(rows[to_index(instruction.form)], instruction);
}

std::optional<uint16_t> compress(const Instruction& instruction) {
  const Instruction arranged = arranged_for_compression(instruction);
  for (size_t row = first_compressed_rows[to_index(arranged.form)];
       row < std::size(rows) && rows[row].form == arranged.form; ++row) {
    if (const std::optional<uint32_t> word = encode_row(rows[row], arranged, false)) {
      return static_cast<uint16_t>(*word);
    }
  }
  return std::nullopt;
}

std::optional<Instruction> decode(uint32_t word) {
  Instruction instruction;
  return decode_into(word, instruction) != nullptr ? std::optional(instruction) : std::nullopt;
}

const Row* find_row(uint32_t word) {
  Instruction instruction;
  return decode_into(word, instruction);
}

}  // namespace kit::arch::rv64
