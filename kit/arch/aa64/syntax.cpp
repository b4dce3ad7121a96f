#include "kit/arch/aa64/syntax.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>

#include "kit/arch/aa64/backend.h"
#include "kit/support/id.h"

namespace kit::arch::aa64 {

namespace {

using Kind = obj::RelocationKind;

constexpr std::string_view size_letters = "bhsdq";
constexpr int vector_size = 16;

struct Name {
  std::string_view word;
  int64_t value;
};

// Where two words mean the same, the first is printed.
constexpr Name modifiers[] = {{"lsl", 0},   {"lsr", 1},   {"asr", 2},  {"ror", 3},  {"uxtb", 4},
                              {"uxth", 5},  {"uxtw", 6},  {"uxtx", 7}, {"sxtb", 8}, {"sxth", 9},
                              {"sxtw", 10}, {"sxtx", 11}, {"msl", 12}};
constexpr Name conditions[] = {{"eq", 0},  {"ne", 1},  {"hs", 2},  {"cs", 2},  {"lo", 3},
                               {"cc", 3},  {"mi", 4},  {"pl", 5},  {"vs", 6},  {"vc", 7},
                               {"hi", 8},  {"ls", 9},  {"ge", 10}, {"lt", 11}, {"gt", 12},
                               {"le", 13}, {"al", 14}, {"nv", 15}};
constexpr Name barriers[] = {{"oshld", 1}, {"oshst", 2}, {"osh", 3},   {"nshld", 5},
                             {"nshst", 6}, {"nsh", 7},   {"ishld", 9}, {"ishst", 10},
                             {"ish", 11},  {"ld", 13},   {"st", 14},   {"sy", 15}};
constexpr Name prefetches[] = {
    {"pldl1keep", 0},  {"pldl1strm", 1},  {"pldl2keep", 2},  {"pldl2strm", 3},  {"pldl3keep", 4},
    {"pldl3strm", 5},  {"plil1keep", 8},  {"plil1strm", 9},  {"plil2keep", 10}, {"plil2strm", 11},
    {"plil3keep", 12}, {"plil3strm", 13}, {"pstl1keep", 16}, {"pstl1strm", 17}, {"pstl2keep", 18},
    {"pstl2strm", 19}, {"pstl3keep", 20}, {"pstl3strm", 21}};
constexpr Name system_registers[] = {{"tpidr_el0", thread_pointer_register},
                                     {"tpidrro_el0", system_register(3, 3, 13, 0, 3)},
                                     {"nzcv", system_register(3, 3, 4, 2, 0)},
                                     {"fpcr", system_register(3, 3, 4, 4, 0)},
                                     {"fpsr", system_register(3, 3, 4, 4, 1)},
                                     {"ctr_el0", system_register(3, 3, 0, 0, 1)},
                                     {"dczid_el0", system_register(3, 3, 0, 0, 7)},
                                     {"cntfrq_el0", system_register(3, 3, 14, 0, 0)},
                                     {"cntpct_el0", system_register(3, 3, 14, 0, 1)},
                                     {"cntvct_el0", system_register(3, 3, 14, 0, 2)},
                                     {"midr_el1", system_register(3, 0, 0, 0, 0)}};

std::span<const Name> names_for(Syntax syntax) {
  switch (syntax) {
    case Syntax::Condition:
      return conditions;
    case Syntax::Barrier:
      return barriers;
    case Syntax::Prefetch:
      return prefetches;
    case Syntax::SystemRegister:
      return system_registers;
    default:
      return modifiers;
  }
}

/// Takes a decimal number of at most `largest` from the front of `text`.
std::optional<uint8_t> take_number(std::string_view& text, unsigned largest) {
  unsigned number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || number > largest) {
    return std::nullopt;
  }
  text.remove_prefix(end - text.data());
  return number;
}

/// Any system register can be written as `s3_3_c13_c0_2`.
struct SystemField {
  std::string_view prefix;
  Field field;
};
constexpr SystemField system_fields[] = {
    {"s", {14, 2}}, {"_", {11, 3}}, {"_c", {7, 4}}, {"_c", {3, 4}}, {"_", {0, 3}}};
/// The high bit of the first number is always set, so the instruction does not hold it.
constexpr uint32_t implied_system_bit = 1U << 15;

std::optional<int64_t> parse_numbered_system_register(std::string_view word) {
  uint32_t bits = 0;
  for (const auto& [prefix, field] : system_fields) {
    if (!word.starts_with(prefix)) {
      return std::nullopt;
    }
    word.remove_prefix(prefix.size());
    const std::optional<uint8_t> number = take_number(word, field.of(UINT32_MAX));
    if (!number) {
      return std::nullopt;
    }
    bits |= field.holding(*number);
  }
  return word.empty() ? std::optional<int64_t>(bits ^ implied_system_bit) : std::nullopt;
}

constexpr RelocationSpelling elf_spellings[] = {
    {"", Site::Call, Kind::Aa64Call26},
    {"", Site::Jump, Kind::Aa64Jump26},
    {"", Site::Branch19, Kind::Aa64Branch19},
    {"", Site::Branch14, Kind::Aa64Branch14},
    {"", Site::Literal, Kind::Aa64Literal19},
    {"", Site::Address, Kind::Aa64Address21},
    {"", Site::Page, Kind::Aa64Page21},
    {"pg_hi21", Site::Page, Kind::Aa64Page21},
    {"lo12", Site::Add, Kind::Aa64AddLow12},
    {"lo12", Site::Access1, Kind::Aa64Access8Low12},
    {"lo12", Site::Access2, Kind::Aa64Access16Low12},
    {"lo12", Site::Access4, Kind::Aa64Access32Low12},
    {"lo12", Site::Access8, Kind::Aa64Access64Low12},
    {"lo12", Site::Access16, Kind::Aa64Access128Low12},
    {"abs_g0", Site::Movz, Kind::Aa64MoveTop0},
    {"abs_g1", Site::Movz, Kind::Aa64MoveTop1, 16},
    {"abs_g2", Site::Movz, Kind::Aa64MoveTop2, 32},
    {"abs_g3", Site::Movz, Kind::Aa64MoveTop3, 48},
    {"abs_g3", Site::Movk, Kind::Aa64MoveTop3, 48},
    {"abs_g0_nc", Site::Movk, Kind::Aa64MoveGroup0},
    {"abs_g0_nc", Site::Movz, Kind::Aa64MoveGroup0},
    {"abs_g1_nc", Site::Movk, Kind::Aa64MoveGroup1, 16},
    {"abs_g2_nc", Site::Movk, Kind::Aa64MoveGroup2, 32},
    {"got", Site::Page, Kind::Aa64GotPage21},
    {"got", Site::Literal, Kind::Aa64GotLiteral19},
    {"got_lo12", Site::Access8, Kind::Aa64GotLow12},
    {"gotpage_lo15", Site::Access8, Kind::Aa64GotLow15},
    {"tprel_hi12", Site::Add, Kind::Aa64ThreadOffsetHigh12, 12},
    {"tprel_lo12_nc", Site::Add, Kind::Aa64ThreadOffsetLow12},
    {"tprel_lo12", Site::Add, Kind::Aa64ThreadOffset12},
    {"tprel_g0", Site::Movz, Kind::Aa64ThreadOffsetTop0},
    {"tprel_g1", Site::Movz, Kind::Aa64ThreadOffsetTop1, 16},
    {"tprel_g2", Site::Movz, Kind::Aa64ThreadOffsetTop2, 32},
    {"tprel_g0_nc", Site::Movk, Kind::Aa64ThreadOffsetGroup0},
    {"tprel_g1_nc", Site::Movk, Kind::Aa64ThreadOffsetGroup1, 16},
    {"gottprel", Site::Page, Kind::Aa64GotThreadOffsetPage21},
    {"gottprel", Site::Literal, Kind::Aa64GotThreadOffsetLiteral19},
    {"gottprel_lo12", Site::Access8, Kind::Aa64GotThreadOffsetLow12},
    {"tlsdesc", Site::Page, Kind::Aa64TlsDescriptorPage21},
    {"tlsdesc_lo12", Site::Access8, Kind::Aa64TlsDescriptorLoadLow12},
    {"tlsdesc_lo12", Site::Add, Kind::Aa64TlsDescriptorAddLow12},
    {"tlsgd", Site::Page, Kind::Aa64TlsGeneralDynamicPage21},
    {"tlsgd_lo12", Site::Add, Kind::Aa64TlsGeneralDynamicLow12},
};

constexpr RelocationSpelling macho_spellings[] = {
    {"", Site::Call, Kind::Aa64Call26},
    {"", Site::Jump, Kind::Aa64Jump26},
    {"@PAGE", Site::Page, Kind::Aa64Page21},
    {"@PAGEOFF", Site::Add, Kind::Aa64AddLow12},
    {"@PAGEOFF", Site::Access1, Kind::Aa64Access8Low12},
    {"@PAGEOFF", Site::Access2, Kind::Aa64Access16Low12},
    {"@PAGEOFF", Site::Access4, Kind::Aa64Access32Low12},
    {"@PAGEOFF", Site::Access8, Kind::Aa64Access64Low12},
    {"@PAGEOFF", Site::Access16, Kind::Aa64Access128Low12},
    {"@GOTPAGE", Site::Page, Kind::Aa64GotPage21},
    {"@GOTPAGEOFF", Site::Access8, Kind::Aa64GotLow12},
    {"@TLVPPAGE", Site::Page, Kind::Aa64ThreadVariablePage21},
    {"@TLVPPAGEOFF", Site::Access8, Kind::Aa64ThreadVariableLow12},
};

constexpr RelocationSpelling coff_spellings[] = {
    {"", Site::Call, Kind::Aa64Call26},
    {"", Site::Jump, Kind::Aa64Jump26},
    {"", Site::Branch19, Kind::Aa64Branch19},
    {"", Site::Branch14, Kind::Aa64Branch14},
    {"", Site::Address, Kind::Aa64Address21},
    {"", Site::Page, Kind::Aa64Page21},
    {"lo12", Site::Add, Kind::Aa64AddLow12},
    {"lo12", Site::Access1, Kind::Aa64Access8Low12},
    {"lo12", Site::Access2, Kind::Aa64Access16Low12},
    {"lo12", Site::Access4, Kind::Aa64Access32Low12},
    {"lo12", Site::Access8, Kind::Aa64Access64Low12},
    {"lo12", Site::Access16, Kind::Aa64Access128Low12},
    {"secrel_hi12", Site::Add, Kind::Aa64SectionHigh12, 12},
    {"secrel_lo12", Site::Add, Kind::Aa64SectionAddLow12},
    {"secrel_lo12", Site::Access1, Kind::Aa64SectionAccessLow12},
    {"secrel_lo12", Site::Access2, Kind::Aa64SectionAccessLow12},
    {"secrel_lo12", Site::Access4, Kind::Aa64SectionAccessLow12},
    {"secrel_lo12", Site::Access8, Kind::Aa64SectionAccessLow12},
    {"secrel_lo12", Site::Access16, Kind::Aa64SectionAccessLow12},
};

/// Whether the modifier after a register takes all 64 bits of it.
bool takes_doubleword(const Instruction& instruction, size_t index) {
  const ModifierKind kind = Modifier::from(instruction.values[index + 1]).kind;
  return kind == ModifierKind::Lsl || kind == ModifierKind::Uxtx || kind == ModifierKind::Sxtx;
}

}  // namespace

char size_letter(unsigned size) {
  return size_letters[std::countr_zero(size)];
}

std::optional<RegisterName> parse_register(std::string_view word) {
  static constexpr std::pair<std::string_view, RegisterName> special[] = {
      {"sp", {'x', special_register, true}},
      {"wsp", {'w', special_register, true}},
      {"xzr", {'x', special_register}},
      {"wzr", {'w', special_register}},
      {"ip0", {'x', 16}},
      {"ip1", {'x', 17}},
      {"fp", {'x', 29}},
      {"lr", {'x', 30}}};
  for (const auto& [known, name] : special) {
    if (word == known) {
      return name;
    }
  }
  if (word.empty() || std::string_view("wxbhsdqv").find(word[0]) == std::string_view::npos) {
    return std::nullopt;
  }
  RegisterName name{word[0]};
  word.remove_prefix(1);
  const std::optional<uint8_t> number =
      take_number(word, special_register - (name.is_integer() ? 1 : 0));
  if (!number) {
    return std::nullopt;
  }
  name.number = *number;
  if (name.bank == 'v' && word.starts_with('.')) {
    word.remove_prefix(1);
    name.lanes = take_number(word, vector_size).value_or(0);
    const size_t size_log2 = word.size() == 1 ? size_letters.find(word[0]) : std::string_view::npos;
    if (size_log2 != std::string_view::npos) {
      name.element_size = 1 << size_log2;
      return name;
    }
    return std::nullopt;
  }
  return word.empty() ? std::optional(name) : std::nullopt;
}

std::string spelling(RegisterName name) {
  if (name.is_stack_pointer) {
    return name.bank == 'x' ? "sp" : "wsp";
  }
  if (name.is_integer() && name.number == special_register) {
    return fmt::format("{}zr", name.bank);
  }
  std::string text = name.bank + std::to_string(name.number);
  if (name.element_size != 0) {
    text +=
        "." + (name.lanes == 0 ? "" : std::to_string(name.lanes)) + size_letter(name.element_size);
  }
  return text;
}

bool is_register(Syntax syntax) {
  return (syntax >= Syntax::Integer && syntax <= Syntax::Lane) || syntax == Syntax::Base ||
         syntax == Syntax::PostIndex || syntax == Syntax::Index;
}

RegisterName register_name(const Instruction& instruction, size_t index) {
  const Variant& variant = *instruction.variant;
  const auto number = static_cast<uint8_t>(instruction.values[index]);
  const auto integer = [&](bool is_wide) { return RegisterName{is_wide ? 'x' : 'w', number}; };
  const auto vector = [&](int lanes, int size) {
    return RegisterName{'v', number, false, static_cast<uint8_t>(lanes),
                        static_cast<uint8_t>(size)};
  };
  switch (instruction.form->operands[index].syntax) {
    case Syntax::IntegerOrSp:
      return {integer(variant.integer_size == 8).bank, number, number == special_register};
    case Syntax::Base:
      return {'x', number, number == special_register};
    case Syntax::Word:
      return integer(false);
    case Syntax::Doubleword:
    case Syntax::PostIndex:
      return integer(true);
    case Syntax::Extended:
      return integer(variant.integer_size == 8 && takes_doubleword(instruction, index));
    case Syntax::Index:
      return integer(takes_doubleword(instruction, index));
    case Syntax::Tested:
      return integer(instruction.values[index + 1] >= 32);
    case Syntax::Float:
      return {size_letter(variant.float_size), number};
    case Syntax::Half:
      return {'h', number};
    case Syntax::Single:
      return {'s', number};
    case Syntax::Double:
      return {'d', number};
    case Syntax::WideFloat:
      return {size_letter(2 * variant.float_size), number};
    case Syntax::Vector:
      return vector(variant.lanes, variant.float_size);
    case Syntax::WideVector:
      return vector(vector_size / (2 * variant.float_size), 2 * variant.float_size);
    case Syntax::PairedVector:
      return vector(variant.lanes / 2, 2 * variant.float_size);
    case Syntax::Table:
      return vector(vector_size, 1);
    case Syntax::Lane:
      return vector(0, variant.float_size);
    default:
      return integer(variant.integer_size == 8);
  }
}

std::optional<int64_t> parse_name(Syntax syntax, std::string_view word) {
  const std::span<const Name> names = names_for(syntax);
  if (const auto found = std::ranges::find(names, word, &Name::word); found != names.end()) {
    return found->value;
  }
  return syntax == Syntax::SystemRegister ? parse_numbered_system_register(word) : std::nullopt;
}

std::string name_of(Syntax syntax, int64_t value) {
  const std::span<const Name> names = names_for(syntax);
  if (const auto found = std::ranges::find(names, value, &Name::value); found != names.end()) {
    return std::string(found->word);
  }
  std::string text;
  if (syntax == Syntax::SystemRegister) {
    for (const auto& [prefix, field] : system_fields) {
      text.append(prefix).append(std::to_string(field.of(value | implied_system_bit)));
    }
  }
  return text;
}

Site site_of(const FormInfo& form, const Variant& variant, size_t index) {
  static constexpr std::pair<Form, Site> sites[] = {
      {Form::Bl, Site::Call},       {Form::B, Site::Jump},        {Form::BranchIf, Site::Branch19},
      {Form::Cbz, Site::Branch19},  {Form::Cbnz, Site::Branch19}, {Form::Tbz, Site::Branch14},
      {Form::Tbnz, Site::Branch14}, {Form::Adr, Site::Address},   {Form::Adrp, Site::Page}};
  const Operand& operand = form.operands[index];
  if (operand.syntax == Syntax::Label) {
    const auto* found =
        std::ranges::find_if(sites, [&](auto row) { return &info(row.first) == &form; });
    return found == std::end(sites) ? Site::Literal : found->second;
  }
  if (operand.codec == Codec::Scaled) {
    return static_cast<Site>(to_index(Site::Access1) + std::countr_zero(variant.access_size));
  }
  if (operand.codec == Codec::Addend && &form == &info(Form::AddImm)) {
    return Site::Add;
  }
  if (operand.syntax == Syntax::Bits &&
      (&form == &info(Form::Movz) || &form == &info(Form::Movk))) {
    return &form == &info(Form::Movz) ? Site::Movz : Site::Movk;
  }
  return Site::None;
}

std::span<const RelocationSpelling> relocation_spellings(abi::ObjectFormat format) {
  switch (format) {
    case abi::ObjectFormat::MachO:
      return macho_spellings;
    case abi::ObjectFormat::Coff:
      return coff_spellings;
    default:
      return elf_spellings;
  }
}

namespace {

constexpr assembly::InstructionSet linux_instructions{
    .backend = &backend,
    .comment = "//",
    .word_size = 4,
    .align_is_logarithm = true,
    .assemble = assemble,
    .directive = read_directive,
    .dwarf_register = read_dwarf_register,
    .disassemble = disassemble,
};

constexpr assembly::InstructionSet apple_instructions = [] {
  assembly::InstructionSet apple = linux_instructions;
  apple.backend = &apple_backend;
  apple.comment = ";";
  return apple;
}();

constexpr assembly::InstructionSet windows_instructions = [] {
  assembly::InstructionSet windows = linux_instructions;
  windows.backend = &windows_backend;
  return windows;
}();

}  // namespace

constinit const assembly::InstructionSet instruction_set = linux_instructions;

const assembly::InstructionSet& instruction_set_for(const abi::Target& target) {
  if (target.object_format == abi::ObjectFormat::MachO) {
    return apple_instructions;
  }
  return target.object_format == abi::ObjectFormat::Coff ? windows_instructions : instruction_set;
}

}  // namespace kit::arch::aa64
