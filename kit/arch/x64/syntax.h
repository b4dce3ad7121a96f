// AT&T syntax: the names that the assembler, the disassembler and inline assembly share.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "kit/arch/x64/isa.h"
#include "kit/asm/assembler.h"

namespace kit::arch::x64 {

enum class OperandKind : uint8_t { General, Xmm, X87, Immediate, Memory };

struct NamedRegister {
  OperandKind kind = OperandKind::General;
  uint8_t number = 0;
  /// In bytes, for a general register.
  uint8_t size = 8;
  /// One of ah to bh, whose numbers are 4 to 7.
  bool is_high_byte = false;
};

/// Names have no `%`. The x87 registers are not among them.
std::optional<NamedRegister> find_register(std::string_view name);
std::string register_name(NamedRegister reg);

/// Indexed by `ConditionCode`.
inline constexpr std::string_view condition_names[] = {"o", "no", "b", "ae", "e", "ne", "be", "a",
                                                       "s", "ns", "p", "np", "l", "ge", "le", "g"};

/// Those that are written as a word before the instruction. The first of each is the one printed.
inline constexpr std::pair<std::string_view, Prefix> prefix_words[] = {
    {"lock", Prefix::Lock},
    {"rep", Prefix::Repeat},
    {"repe", Prefix::Repeat},
    {"repz", Prefix::Repeat},
    {"repne", Prefix::RepeatWhileUnequal},
    {"repnz", Prefix::RepeatWhileUnequal},
    {"data16", Prefix::OperandSize},
    {"rex64", Prefix::RexW},
    {"cs", Prefix::Cs},
    {"notrack", Prefix::Ds},
    {"ds", Prefix::Ds}};

struct RelocationModifier {
  std::string_view name;
  obj::RelocationKind kind;
  FlagSet<abi::ObjectFormat, uint8_t> formats = abi::ObjectFormat::Elf;
};

inline constexpr FlagSet<abi::ObjectFormat, uint8_t> formats_with_got{abi::ObjectFormat::Elf,
                                                                      abi::ObjectFormat::MachO};

/// What follows `@`. `GOTPCREL` is one of three kinds, by the instruction.
inline constexpr RelocationModifier relocation_modifiers[] = {
    {"PLT", obj::RelocationKind::X64Call32},
    {"GOTPCREL", obj::RelocationKind::X64GotEntry32, formats_with_got},
    {"GOTPCREL", obj::RelocationKind::X64GotLoad32, formats_with_got},
    {"GOTPCREL", obj::RelocationKind::X64GotUse32, formats_with_got},
    {"TPOFF", obj::RelocationKind::X64ThreadOffset32},
    {"GOTTPOFF", obj::RelocationKind::X64GotThreadOffset32},
    {"TLSGD", obj::RelocationKind::X64TlsGeneralDynamic32},
    {"TLSLD", obj::RelocationKind::X64TlsLocalDynamic32},
    {"DTPOFF", obj::RelocationKind::X64ModuleOffset32},
    {"TLVP", obj::RelocationKind::X64ThreadVariable32, abi::ObjectFormat::MachO},
    {"SECREL32", obj::RelocationKind::SectionRelative32, abi::ObjectFormat::Coff},
    {"IMGREL", obj::RelocationKind::ImageRelative32, abi::ObjectFormat::Coff}};

/// What a mnemonic ends with for an operand size; it may be empty.
std::string_view size_suffix(Sizing sizing, unsigned size);
/// The size of a general register in this operand of a form.
unsigned register_size(const FormInfo& form, OperandForm operand, unsigned size);

struct ParsedOperand {
  OperandKind kind = OperandKind::Memory;
  NamedRegister reg;
  /// The registers of a memory operand.
  RegMem memory;
  /// An immediate, or a displacement.
  assembly::Value value;
  bool has_star = false;
};

struct ParsedInstruction {
  std::string mnemonic;
  /// In Intel's order.
  std::vector<ParsedOperand> operands;
  /// `{disp32}` asks for the long form of a displacement or a branch.
  bool wide = false;
};

/// Picks the form, and appends its bytes and relocations. False if no form fits.
bool assemble_parsed(assembly::Assembler& assembler, const ParsedInstruction& parsed);
bool is_mnemonic(std::string_view mnemonic);

void assemble(assembly::Assembler& assembler, assembly::Cursor& cursor);
bool read_directive(assembly::Assembler& assembler, std::string_view name,
                    assembly::Cursor& cursor);
assembly::Decoded disassemble(std::span<const uint8_t> bytes, assembly::Symbolizer& symbolizer);

}  // namespace kit::arch::x64
