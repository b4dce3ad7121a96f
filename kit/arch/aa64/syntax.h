// The words of GNU's AArch64 syntax, which the assembler and the disassembler share.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "kit/arch/aa64/isa.h"
#include "kit/asm/cursor.h"
#include "kit/asm/instruction_set.h"

namespace kit::arch::aa64 {

/// A register as it is written.
struct RegisterName {
  /// One of `wxbhsdqv`.
  char bank = 'x';
  uint8_t number = 0;
  bool is_stack_pointer = false;
  /// After `v`: `.4s` has both of these, and `.s` only the size.
  uint8_t lanes = 0;
  uint8_t element_size = 0;

  bool is_integer() const { return bank == 'w' || bank == 'x'; }
  /// A list of registers wraps around from v31 to v0.
  RegisterName advanced(unsigned count) const {
    RegisterName later = *this;
    later.number = (number + count) % (special_register + 1);
    return later;
  }
  bool operator==(const RegisterName&) const = default;
};

/// The letter of a float register, or of an element, of 1 to 16 bytes.
char size_letter(unsigned size);
using assembly::lower_case;

/// `word` is in lower case.
std::optional<RegisterName> parse_register(std::string_view word);
std::string spelling(RegisterName name);
bool is_register(Syntax syntax);
/// How the register that is operand `index` must be written.
RegisterName register_name(const Instruction& instruction, size_t index);

/// For `Modifier`, `Condition`, `Barrier`, `Prefetch` and `SystemRegister`. A modifier's value is
/// its kind.
std::optional<int64_t> parse_name(Syntax syntax, std::string_view word);
/// Empty if the value has no name.
std::string name_of(Syntax syntax, int64_t value);

/// The kinds of operand that can be relocated.
enum class Site : uint8_t {
  None,
  Call,
  Jump,
  Branch19,
  Branch14,
  Literal,
  Address,
  Page,
  Add,
  /// By the logarithm of the access's size.
  Access1,
  Access2,
  Access4,
  Access8,
  Access16,
  Movz,
  Movk,
};

/// What operand `index` of this variant is, as a place for a relocation.
Site site_of(const FormInfo& form, const Variant& variant, size_t index);

struct RelocationSpelling {
  /// Written between colons before the symbol; or after it, if it starts with `@`. May be empty.
  std::string_view prefix;
  Site site;
  obj::RelocationKind kind;
  /// The `lsl` that it implies.
  uint8_t shift = 0;
};

std::span<const RelocationSpelling> relocation_spellings(abi::ObjectFormat format);

/// assembler.cpp
void assemble(assembly::Assembler& assembler, assembly::Cursor& cursor);
bool read_directive(assembly::Assembler& assembler, std::string_view name,
                    assembly::Cursor& cursor);
uint8_t read_dwarf_register(assembly::Cursor& cursor);

/// unwind.cpp
bool read_unwind_directive(assembly::Assembler& assembler, std::string_view name,
                           assembly::Cursor& cursor);

/// disassembler.cpp
assembly::Decoded disassemble(std::span<const uint8_t> bytes, assembly::Symbolizer& symbolizer);
/// With each label as a distance.
std::string print(const Instruction& instruction);

}  // namespace kit::arch::aa64
