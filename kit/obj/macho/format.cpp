// Mach-O's numbers for sections and relocations.
#include <algorithm>

#include "kit/abi/aapcs64.h"
#include "kit/abi/sysv_x64.h"
#include "kit/obj/bytes.h"
#include "kit/obj/macho/records.h"
#include "kit/support/diagnostic.h"

namespace kit::obj::macho {

namespace {

using enum RelocationKind;

constexpr RelocationType x64_relocations[] = {
    {6, "X86_64_RELOC_SIGNED_1", Relative32, true, 1},
    {7, "X86_64_RELOC_SIGNED_2", Relative32, true, 2},
    {8, "X86_64_RELOC_SIGNED_4", Relative32, true, 4},
    {1, "X86_64_RELOC_SIGNED", Relative32, true},
    {2, "X86_64_RELOC_BRANCH", X64Call32, true},
    {3, "X86_64_RELOC_GOT_LOAD", X64GotLoad32, true},
    {4, "X86_64_RELOC_GOT", X64GotEntry32, true},
    {4, "X86_64_RELOC_GOT", X64GotUse32, true},
    {9, "X86_64_RELOC_TLV", X64ThreadVariable32, true},
};

constexpr RelocationType aa64_relocations[] = {
    {2, "ARM64_RELOC_BRANCH26", Aa64Call26, true},
    {2, "ARM64_RELOC_BRANCH26", Aa64Jump26, true},
    {3, "ARM64_RELOC_PAGE21", Aa64Page21, true},
    {4, "ARM64_RELOC_PAGEOFF12", Aa64AddLow12, false},
    {4, "ARM64_RELOC_PAGEOFF12", Aa64Access8Low12, false},
    {4, "ARM64_RELOC_PAGEOFF12", Aa64Access16Low12, false},
    {4, "ARM64_RELOC_PAGEOFF12", Aa64Access32Low12, false},
    {4, "ARM64_RELOC_PAGEOFF12", Aa64Access64Low12, false},
    {4, "ARM64_RELOC_PAGEOFF12", Aa64Access128Low12, false},
    {5, "ARM64_RELOC_GOT_LOAD_PAGE21", Aa64GotPage21, true},
    {6, "ARM64_RELOC_GOT_LOAD_PAGEOFF12", Aa64GotLow12, false},
    {7, "ARM64_RELOC_POINTER_TO_GOT", Aa64GotEntry32, true},
    {8, "ARM64_RELOC_TLVP_LOAD_PAGE21", Aa64ThreadVariablePage21, true},
    {9, "ARM64_RELOC_TLVP_LOAD_PAGEOFF12", Aa64ThreadVariableLow12, false},
};
constexpr RelocationType aa64_addend{10, "ARM64_RELOC_ADDEND", None, false};

constexpr Cpu cpus[] = {
    {&abi::x86_64_macos,
     0x01000007,
     3,
     x64_relocations,
     "X86_64_RELOC_UNSIGNED",
     {5, "X86_64_RELOC_SUBTRACTOR", Subtracted, false},
     nullptr},
    {&abi::arm64_macos,
     0x0100000c,
     0,
     aa64_relocations,
     "ARM64_RELOC_UNSIGNED",
     {1, "ARM64_RELOC_SUBTRACTOR", Subtracted, false},
     &aa64_addend},
};

struct TypeRow {
  SectionType type;
  SectionKind kind;
  /// Not 0 for literals.
  uint32_t entry_size = 0;
};

constexpr TypeRow section_types[] = {
    {ZeroFill, SectionKind::Zero},
    {LargeZeroFill, SectionKind::Zero},
    {StringLiterals, SectionKind::ReadOnly, 1},
    {Literals4, SectionKind::ReadOnly, 4},
    {Literals8, SectionKind::ReadOnly, 8},
    {Literals16, SectionKind::ReadOnly, 16},
    {InitFunctions, SectionKind::Constructors},
    {TermFunctions, SectionKind::Destructors},
    {ThreadRegular, SectionKind::ThreadData},
    {ThreadZeroFill, SectionKind::ThreadZero},
};

SectionKind kind_of_regular_section(std::string_view name, uint32_t flags) {
  if (name == format.sections.call_frames.name || name == compact_unwind_name) {
    return SectionKind::Unwind;
  }
  if ((flags & Debug) != 0) {
    return SectionKind::Metadata;
  }
  if ((flags & (PureInstructions | SomeInstructions)) != 0 || name == format.sections.code.name) {
    return SectionKind::Code;
  }
  return name.starts_with("__TEXT,") ? SectionKind::ReadOnly : SectionKind::Data;
}

bool recognises(std::span<const uint8_t> bytes) {
  return bytes.size() >= sizeof magic && load<uint32_t>(bytes.data()) == magic;
}

std::string_view relocation_name(const Object& object, const Section& section,
                                 const Relocation& relocation) {
  const Cpu& cpu = cpu_of(*object.target);
  if (const RelocationType* type = find_type(cpu, section, relocation)) {
    return type->name;
  }
  const bool is_address = relocation.kind == Absolute64 || relocation.kind == Absolute32;
  return is_address ? cpu.unsigned_name : cpu.subtractor.name;
}

}  // namespace

constinit const Format format{
    .name = "Mach-O",
    .sections = {.code = {"__TEXT,__text", SectionKind::Code},
                 .constants = {"__TEXT,__const", SectionKind::ReadOnly},
                 .relocated_constants = {"__DATA,__const", SectionKind::Data},
                 .data = {"__DATA,__data", SectionKind::Data},
                 .zeros = {"__DATA,__bss", SectionKind::Zero},
                 .thread_data = {"__DATA,__thread_data", SectionKind::ThreadData},
                 .thread_zeros = {"__DATA,__thread_bss", SectionKind::ThreadZero},
                 .constructors = {"__DATA,__mod_init_func", SectionKind::Constructors},
                 .destructors = {"__DATA,__mod_term_func", SectionKind::Destructors},
                 .call_frames = {"__TEXT,__eh_frame", SectionKind::Unwind}},
    .priorities = PriorityStyle::None,
    .temporary_prefix = "L",
    .recognises = recognises,
    .read = read_object,
    .write = write_object,
    .relocation_name = relocation_name,
    .complete = complete,
};

Section describe_section(std::string_view name, uint32_t flags) {
  Section section{.name = name, .kind = kind_of_regular_section(name, flags)};
  const auto* row = std::ranges::find(section_types, static_cast<uint8_t>(flags), &TypeRow::type);
  if (row != std::end(section_types)) {
    section.kind = row->kind;
    section.entry_size = row->entry_size;
  }
  if (section.entry_size != 0) {
    section.flags |= SectionFlag::Mergeable;
  }
  if (section.entry_size == 1) {
    section.flags |= SectionFlag::Strings;
  }
  if ((flags & NoDeadStrip) != 0) {
    section.flags |= SectionFlag::Retained;
  }
  return section;
}

uint32_t flags_of(const Section& section) {
  const uint32_t kept = section.flags.has(SectionFlag::Retained) ? uint32_t{NoDeadStrip} : 0;
  for (const TypeRow& row : section_types) {
    if (row.kind == section.kind && row.entry_size == section.entry_size) {
      return kept | row.type;
    }
  }
  if (section.kind == SectionKind::Code) {
    return kept | PureInstructions | SomeInstructions;
  }
  if (section.kind == SectionKind::Metadata || section.name == compact_unwind_name) {
    return Debug;
  }
  if (section.kind == SectionKind::Unwind) {
    return uint32_t{Coalesced} | NoTableOfContents | StripStaticSymbols | LiveSupport;
  }
  return kept | (section.name == thread_variables_name ? ThreadVariables : Regular);
}

std::span<const Cpu> all_cpus() {
  return cpus;
}

const Cpu& cpu_of(const abi::Target& target) {
  for (const Cpu& cpu : cpus) {
    if (cpu.target->architecture == target.architecture) {
      return cpu;
    }
  }
  fail_unsupported("Mach-O for this CPU");
}

const RelocationType* find_type(const Cpu& cpu, const Section& section,
                                const Relocation& relocation) {
  if (relocation.kind == Relative32 && section.kind != SectionKind::Code) {
    return nullptr;
  }
  for (const RelocationType& type : cpu.relocations) {
    const int64_t to_end = -int64_t{sizeof(uint32_t)} - type.trailing;
    if (type.kind == relocation.kind && (type.trailing == 0 || relocation.addend == to_end)) {
      return &type;
    }
  }
  return nullptr;
}

}  // namespace kit::obj::macho
