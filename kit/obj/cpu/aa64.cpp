// AArch64 builds an address in two steps: `adrp` reaches the 4 KiB page, and the next instruction
// supplies the low 12 bits, scaled by the size of its access. Branches count words.
#include <elf.h>

#include "kit/obj/cpu/aa64_instructions.h"
#include "kit/obj/cpu/fields.h"

namespace kit::obj::cpu {

namespace {

constexpr unsigned page_bits = 12;
/// Where the 12-bit immediate of `add`, `ldr` and `str` starts.
constexpr unsigned immediate12_bit = 10;

template <unsigned width, unsigned position>
bool write_words(Bytes bytes, uint64_t value) {
  insert(bytes, value, 2, width, position);
  return value % 4 == 0 && is_signed(value, width + 2);
}

/// `adr` and `adrp` keep the low two bits apart from the rest.
template <unsigned scale>
bool write_address(Bytes bytes, uint64_t value) {
  insert(bytes, value, scale, 2, 29);
  insert(bytes, value, scale + 2, 19, 5);
  return is_signed(value, scale + 21);
}

template <unsigned scale>
bool write_unsigned12(Bytes bytes, uint64_t value) {
  insert(bytes, value, scale, 12, immediate12_bit);
  return (value & low_bits_mask(scale)) == 0 && fits_unsigned(value, scale + 12);
}

template <unsigned scale>
bool write_low12(Bytes bytes, uint64_t value) {
  return write_unsigned12<scale>(bytes, value & low_bits_mask(page_bits));
}

bool write_any_access_low12(Bytes bytes, uint64_t value) {
  const unsigned scale = aa64_access_scale(load<uint32_t>(bytes.data()));
  return value % (1U << scale) == 0 &&
         write_unsigned12<0>(bytes, (value & low_bits_mask(page_bits)) >> scale);
}

bool write_high12(Bytes bytes, uint64_t value) {
  return write_unsigned12<0>(bytes, value >> page_bits);
}

template <unsigned group, bool is_top>
bool write_move(Bytes bytes, uint64_t value) {
  insert(bytes, value, group * 16, 16, 5);
  return !is_top || fits_unsigned(value, (group + 1) * 16);
}

constexpr Field branch26 = {4, write_words<26, 0>};
constexpr Field words19 = {4, write_words<19, 5>};
constexpr Field branch14 = {4, write_words<14, 5>};
constexpr Field address21 = {4, write_address<0>};
constexpr Field page21 = {4, write_address<page_bits>};
constexpr Field whole12 = {4, write_unsigned12<0>};
constexpr Field doublewords12 = {4, write_unsigned12<3>};
constexpr Field high12 = {4, write_high12};
constexpr Field any_access_low12 = {4, write_any_access_low12};
constexpr Field call_marker = {4, write_nothing};
template <unsigned scale>
constexpr Field low12 = {4, write_low12<scale>};
template <unsigned group>
constexpr Field move_top = {4, write_move<group, true>};
template <unsigned group>
constexpr Field move_group = {4, write_move<group, false>};

#define KIT_COMMON_RELOCATIONS(ROW)              \
  ROW(None, NONE, Nothing, Zero, no_field)       \
  ROW(Absolute64, ABS64, Symbol, Zero, word64)   \
  ROW(Absolute32, ABS32, Symbol, Zero, either32) \
  ROW(Relative32, PREL32, Symbol, Place, signed32)
#define KIT_ROW(kind, name, ...) KIT_RELOCATION_INFO(kind, R_AARCH64_##name, __VA_ARGS__)

constexpr RelocationInfo rows[] = {KIT_COMMON_RELOCATIONS(KIT_ROW) KIT_AA64_RELOCATIONS(KIT_ROW)
                                       KIT_FOREIGN_RELOCATIONS(KIT_FOREIGN_ROW)
                                           KIT_AA64_FOREIGN_RELOCATIONS(KIT_FOREIGN_ROW)};

constexpr RelocationTable::Machine machine = {
    .architecture = abi::Architecture::Aa64,
    .name = "AArch64",
    .elf_machine = EM_AARCH64,
    .elf_flags = 0,
    .dynamic =
        {
            .absolute = R_AARCH64_ABS64,
            .got_address = R_AARCH64_GLOB_DAT,
            .jump_slot = R_AARCH64_JUMP_SLOT,
            .relative = R_AARCH64_RELATIVE,
            .indirect = R_AARCH64_IRELATIVE,
            .copy = R_AARCH64_COPY,
            .module = R_AARCH64_TLS_DTPMOD,
            .module_offset = R_AARCH64_TLS_DTPREL,
            .thread_offset = R_AARCH64_TLS_TPREL,
            .descriptor = R_AARCH64_TLSDESC,
        },
};

}  // namespace

constinit const RelocationTable aa64_table(machine, rows);

}  // namespace kit::obj::cpu
