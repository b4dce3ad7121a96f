// RISC-V splits a 32-bit value into a high 20 bits and a signed low 12, so the high part is
// rounded. Branch and jump immediates are scattered over their instructions.
#include <elf.h>

#include "kit/obj/cpu/fields.h"

// Newer than the <elf.h> of Debian 12.
#ifndef R_RISCV_PLT32
#define R_RISCV_PLT32 59
#endif
#ifndef R_RISCV_SET_ULEB128
#define R_RISCV_SET_ULEB128 60
#define R_RISCV_SUB_ULEB128 61
#endif

namespace kit::obj::cpu {

namespace {

bool write_high20(Bytes bytes, uint64_t value) {
  const uint64_t rounded = value + (1 << 11);
  insert(bytes, rounded, 12, 20, 12);
  return is_signed(rounded, 32);
}

bool write_low12(Bytes bytes, uint64_t value) {
  insert(bytes, value, 0, 12, 20);
  return true;
}

bool write_store_low12(Bytes bytes, uint64_t value) {
  insert(bytes, value, 0, 5, 7);
  insert(bytes, value, 5, 7, 25);
  return true;
}

bool write_call_pair(Bytes bytes, uint64_t value) {
  return write_high20(bytes, value) && write_low12(bytes.subspan(4), value);
}

/// A run of an immediate's bits, and where it goes in the instruction.
struct Piece {
  uint8_t from;
  uint8_t width;
  uint8_t to;
};

constexpr Piece jump_pieces[] = {{1, 10, 21}, {11, 1, 20}, {12, 8, 12}, {20, 1, 31}};
constexpr Piece branch_pieces[] = {{1, 4, 8}, {5, 6, 25}, {11, 1, 7}, {12, 1, 31}};
constexpr Piece compressed_jump_pieces[] = {{1, 3, 3}, {4, 1, 11}, {5, 1, 2},  {6, 1, 7},
                                            {7, 1, 6}, {8, 2, 9},  {10, 1, 8}, {11, 1, 12}};
constexpr Piece compressed_branch_pieces[] = {
    {1, 2, 3}, {3, 2, 10}, {5, 1, 2}, {6, 2, 5}, {8, 1, 12}};

/// The last piece is the sign.
template <typename Word, const auto& pieces>
bool write_pieces(Bytes bytes, uint64_t value) {
  for (const Piece& piece : pieces) {
    insert<Word>(bytes, value, piece.from, piece.width, piece.to);
  }
  return value % 2 == 0 && is_signed(value, std::span(pieces).back().from + 1);
}

enum class Update : uint8_t { Set, Add, Subtract };

constexpr uint64_t updated(Update update, uint64_t old_value, uint64_t value) {
  switch (update) {
    case Update::Set:
      break;
    case Update::Add:
      return old_value + value;
    case Update::Subtract:
      return old_value - value;
  }
  return value;
}

template <unsigned width, Update update>
bool write_bits(Bytes bytes, uint64_t value) {
  constexpr size_t size = (width + 7) / 8;
  constexpr uint64_t mask = low_bits_mask(width);
  uint64_t word = 0;
  std::memcpy(&word, bytes.data(), size);
  word = (word & ~mask) | (updated(update, word, value) & mask);
  std::memcpy(bytes.data(), &word, size);
  return true;
}

/// The number keeps the length that the assembler gave it.
template <Update update>
bool write_leb128(Bytes bytes, uint64_t value) {
  constexpr uint8_t more = 0x80;
  constexpr unsigned digit_bits = 7;
  uint64_t old_value = 0;
  size_t length = 0;
  do {
    if (length == bytes.size() || length * digit_bits >= 64) {
      return false;
    }
    old_value |= (bytes[length] & low_bits_mask(digit_bits)) << (length * digit_bits);
  } while ((bytes[length++] & more) != 0);
  const uint64_t result = updated(update, old_value, value);
  for (size_t digit = 0; digit < length; ++digit) {
    insert<uint8_t>(bytes.subspan(digit), result, digit * digit_bits, digit_bits, 0);
  }
  return true;
}

constexpr Field high20 = {4, write_high20};
constexpr Field low12 = {4, write_low12};
constexpr Field store_low12 = {4, write_store_low12};
constexpr Field call_pair = {8, write_call_pair};
constexpr Field jump = {4, write_pieces<uint32_t, jump_pieces>};
constexpr Field branch = {4, write_pieces<uint32_t, branch_pieces>};
constexpr Field compressed_jump = {2, write_pieces<uint16_t, compressed_jump_pieces>};
constexpr Field compressed_branch = {2, write_pieces<uint16_t, compressed_branch_pieces>};
constexpr Field set_leb128 = {1, write_leb128<Update::Set>};
constexpr Field subtract_leb128 = {1, write_leb128<Update::Subtract>};
template <unsigned width>
constexpr Field set_bits = {(width + 7) / 8, write_bits<width, Update::Set>};
template <unsigned width>
constexpr Field add_bits = {(width + 7) / 8, write_bits<width, Update::Add>};
template <unsigned width>
constexpr Field subtract_bits = {(width + 7) / 8, write_bits<width, Update::Subtract>};

#define KIT_COMMON_RELOCATIONS(ROW)           \
  ROW(None, NONE, Nothing, Zero, no_field)    \
  ROW(Absolute64, 64, Symbol, Zero, word64)   \
  ROW(Absolute32, 32, Symbol, Zero, either32) \
  ROW(Relative32, 32_PCREL, Symbol, Place, signed32)
#define KIT_ROW(kind, name, ...) KIT_RELOCATION_INFO(kind, R_RISCV_##name, __VA_ARGS__)

constexpr RelocationInfo rows[] = {KIT_COMMON_RELOCATIONS(KIT_ROW) KIT_RV64_RELOCATIONS(KIT_ROW)};

constexpr RelocationTable::Machine machine = {
    .architecture = abi::Architecture::Rv64,
    .name = "RISC-V",
    .elf_machine = EM_RISCV,
    .elf_flags = EF_RISCV_RVC | EF_RISCV_FLOAT_ABI_DOUBLE,
    .dynamic =
        {
            .absolute = R_RISCV_64,
            .got_address = R_RISCV_64,
            .jump_slot = R_RISCV_JUMP_SLOT,
            .relative = R_RISCV_RELATIVE,
            .indirect = R_RISCV_IRELATIVE,
            .copy = R_RISCV_COPY,
            .module = R_RISCV_TLS_DTPMOD64,
            .module_offset = R_RISCV_TLS_DTPREL64,
            .thread_offset = R_RISCV_TLS_TPREL64,
            .descriptor = 0,
        },
};

}  // namespace

constinit const RelocationTable rv64_table(machine, rows);

}  // namespace kit::obj::cpu
