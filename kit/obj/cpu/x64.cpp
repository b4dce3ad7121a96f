// Every x86-64 field is a whole number of bytes, so the data fields serve for instructions too.
#include <elf.h>

#include "kit/obj/cpu/fields.h"

namespace kit::obj::cpu {

namespace {

/// `call *(%rax)`.
constexpr Field call_marker = {2, write_nothing};

#define KIT_COMMON_RELOCATIONS(ROW)             \
  ROW(None, NONE, Nothing, Zero, no_field)      \
  ROW(Absolute64, 64, Symbol, Zero, word64)     \
  ROW(Absolute32, 32, Symbol, Zero, unsigned32) \
  ROW(Relative32, PC32, Symbol, Place, signed32)
#define KIT_ROW(kind, name, ...) KIT_RELOCATION_INFO(kind, R_X86_64_##name, __VA_ARGS__)

constexpr RelocationInfo rows[] = {KIT_COMMON_RELOCATIONS(KIT_ROW) KIT_X64_RELOCATIONS(
    KIT_ROW) KIT_FOREIGN_RELOCATIONS(KIT_FOREIGN_ROW) KIT_X64_FOREIGN_RELOCATIONS(KIT_FOREIGN_ROW)};

constexpr RelocationTable::Machine machine = {
    .architecture = abi::Architecture::X64,
    .name = "x86-64",
    .elf_machine = EM_X86_64,
    .elf_flags = 0,
    .dynamic =
        {
            .absolute = R_X86_64_64,
            .got_address = R_X86_64_GLOB_DAT,
            .jump_slot = R_X86_64_JUMP_SLOT,
            .relative = R_X86_64_RELATIVE,
            .indirect = R_X86_64_IRELATIVE,
            .copy = R_X86_64_COPY,
            .module = R_X86_64_DTPMOD64,
            .module_offset = R_X86_64_DTPOFF64,
            .thread_offset = R_X86_64_TPOFF64,
            .descriptor = R_X86_64_TLSDESC,
        },
};

}  // namespace

constinit const RelocationTable x64_table(machine, rows);

}  // namespace kit::obj::cpu
