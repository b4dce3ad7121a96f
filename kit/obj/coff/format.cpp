// COFF's numbers for sections and relocations.
#include <algorithm>

#include "kit/abi/aapcs64.h"
#include "kit/abi/win64_x64.h"
#include "kit/obj/coff/records.h"
#include "kit/obj/cpu/aa64_instructions.h"
#include "kit/obj/cpu/fields.h"
#include "kit/support/diagnostic.h"

namespace kit::obj::coff {

namespace {

using enum RelocationKind;
using enum AddendPlace;

constexpr RelocationType x64_relocations[] = {
    {1, "IMAGE_REL_AMD64_ADDR64", Absolute64},
    {2, "IMAGE_REL_AMD64_ADDR32", Absolute32},
    {2, "IMAGE_REL_AMD64_ADDR32", X64Signed32},
    {3, "IMAGE_REL_AMD64_ADDR32NB", ImageRelative32},
    {4, "IMAGE_REL_AMD64_REL32", Relative32, AddendPlace::Field, 4},
    {4, "IMAGE_REL_AMD64_REL32", X64Call32, AddendPlace::Field, 4},
    {5, "IMAGE_REL_AMD64_REL32_1", Relative32, AddendPlace::Field, 5},
    {6, "IMAGE_REL_AMD64_REL32_2", Relative32, AddendPlace::Field, 6},
    {7, "IMAGE_REL_AMD64_REL32_3", Relative32, AddendPlace::Field, 7},
    {8, "IMAGE_REL_AMD64_REL32_4", Relative32, AddendPlace::Field, 8},
    {9, "IMAGE_REL_AMD64_REL32_5", Relative32, AddendPlace::Field, 9},
    {10, "IMAGE_REL_AMD64_SECTION", SectionNumber16, Nowhere},
    {11, "IMAGE_REL_AMD64_SECREL", SectionRelative32},
};

constexpr RelocationType aa64_relocations[] = {
    {1, "IMAGE_REL_ARM64_ADDR32", Absolute32},
    {2, "IMAGE_REL_ARM64_ADDR32NB", ImageRelative32},
    {3, "IMAGE_REL_ARM64_BRANCH26", Aa64Call26, Nowhere},
    {3, "IMAGE_REL_ARM64_BRANCH26", Aa64Jump26, Nowhere},
    {4, "IMAGE_REL_ARM64_PAGEBASE_REL21", Aa64Page21, Address21},
    {5, "IMAGE_REL_ARM64_REL21", Aa64Address21, Address21},
    {6, "IMAGE_REL_ARM64_PAGEOFFSET_12A", Aa64AddLow12, Low12},
    {7, "IMAGE_REL_ARM64_PAGEOFFSET_12L", Aa64Access8Low12, Low12},
    {7, "IMAGE_REL_ARM64_PAGEOFFSET_12L", Aa64Access16Low12, Low12},
    {7, "IMAGE_REL_ARM64_PAGEOFFSET_12L", Aa64Access32Low12, Low12},
    {7, "IMAGE_REL_ARM64_PAGEOFFSET_12L", Aa64Access64Low12, Low12},
    {7, "IMAGE_REL_ARM64_PAGEOFFSET_12L", Aa64Access128Low12, Low12},
    {8, "IMAGE_REL_ARM64_SECREL", SectionRelative32},
    {9, "IMAGE_REL_ARM64_SECREL_LOW12A", Aa64SectionAddLow12, Low12},
    {10, "IMAGE_REL_ARM64_SECREL_HIGH12A", Aa64SectionHigh12, Nowhere},
    {11, "IMAGE_REL_ARM64_SECREL_LOW12L", Aa64SectionAccessLow12, Low12},
    {13, "IMAGE_REL_ARM64_SECTION", SectionNumber16, Nowhere},
    {14, "IMAGE_REL_ARM64_ADDR64", Absolute64},
    {15, "IMAGE_REL_ARM64_BRANCH19", Aa64Branch19, Nowhere},
    {16, "IMAGE_REL_ARM64_BRANCH14", Aa64Branch14, Nowhere},
    {17, "IMAGE_REL_ARM64_REL32", Relative32, AddendPlace::Field, 4},
};

constexpr Cpu cpus[] = {{&abi::x86_64_windows, 0x8664, x64_relocations},
                        {&abi::aarch64_windows, 0xaa64, aa64_relocations}};

/// The sections that are known by the start of their names.
constexpr UsualSection special_sections[] = {
    {".tls", SectionKind::ThreadData},          {".ctors", SectionKind::Constructors},
    {".dtors", SectionKind::Destructors},       {function_table_name, SectionKind::Unwind},
    {unwind_records_name, SectionKind::Unwind}, {".debug", SectionKind::Metadata},
    {".drectve", SectionKind::Metadata}};

// The immediates of AArch64's instructions.
constexpr unsigned address_width = 21;
constexpr unsigned address_low_width = 2;
constexpr unsigned address_low_bit = 29;
constexpr unsigned address_high_bit = 5;
constexpr unsigned low12_width = 12;
constexpr unsigned low12_bit = 10;

unsigned low12_scale(uint32_t instruction) {
  return cpu::aa64_is_access(instruction) ? cpu::aa64_access_scale(instruction) : 0;
}

SectionKind kind_of(std::string_view name, uint32_t characteristics) {
  if ((characteristics & HoldsZeros) != 0) {
    return SectionKind::Zero;
  }
  for (const UsualSection& special : special_sections) {
    if (name.starts_with(special.name)) {
      return special.kind;
    }
  }
  if ((characteristics & (ForLinker | Removed | Discardable)) != 0) {
    return SectionKind::Metadata;
  }
  if ((characteristics & (HoldsCode | Executable)) != 0) {
    return SectionKind::Code;
  }
  return (characteristics & Writable) != 0 ? SectionKind::Data : SectionKind::ReadOnly;
}

/// An object has no magic number, only its machine's.
bool recognises(std::span<const uint8_t> bytes) {
  return bytes.size() >= sizeof(uint16_t) && find_cpu(load<uint16_t>(bytes.data())) != nullptr;
}

std::string_view relocation_name(const Object& object, const Section& /*section*/,
                                 const Relocation& relocation) {
  const RelocationType* type = find_type(cpu_of(*object.target), relocation.kind);
  return type != nullptr ? type->name : "?";
}

}  // namespace

constinit const Format format{
    .name = "COFF",
    .sections = {.code = {".text", SectionKind::Code},
                 .constants = {".rdata", SectionKind::ReadOnly},
                 .relocated_constants = {".rdata", SectionKind::ReadOnly},
                 .data = {".data", SectionKind::Data},
                 .zeros = {".bss", SectionKind::Zero},
                 .thread_data = {".tls$", SectionKind::ThreadData},
                 .thread_zeros = {".tls$", SectionKind::ThreadData},
                 .constructors = {".ctors", SectionKind::Constructors},
                 .destructors = {".dtors", SectionKind::Destructors}},
    .priorities = PriorityStyle::Descending,
    .temporary_prefix = ".L",
    .recognises = recognises,
    .read = read_object,
    .write = write_object,
    .relocation_name = relocation_name,
    .complete = complete,
};

Section describe_section(std::string_view name, uint32_t characteristics) {
  Section section{.name = name, .kind = kind_of(name, characteristics)};
  if ((characteristics & Removed) != 0 || name == ".drectve") {
    section.flags |= SectionFlag::Excluded;
  }
  return section;
}

uint32_t characteristics_of(const Section& section) {
  const uint32_t readable = Readable | (section.group.empty() ? 0 : uint32_t{Comdat});
  switch (section.kind) {
    case SectionKind::Code:
      return readable | HoldsCode | Executable;
    case SectionKind::ReadOnly:
    case SectionKind::Unwind:
      return readable | HoldsData;
    case SectionKind::Zero:
      return readable | HoldsZeros | Writable;
    case SectionKind::Metadata:
      return section.flags.has(SectionFlag::Excluded) ? ForLinker | Removed
                                                      : readable | HoldsData | Discardable;
    default:
      return readable | HoldsData | Writable;
  }
}

const Cpu* find_cpu(uint16_t machine) {
  const Cpu* found = std::ranges::find(cpus, machine, &Cpu::machine);
  return found == std::end(cpus) ? nullptr : found;
}

const Cpu& cpu_of(const abi::Target& target) {
  for (const Cpu& cpu : cpus) {
    if (cpu.target->architecture == target.architecture) {
      return cpu;
    }
  }
  fail_unsupported("COFF for this CPU");
}

const RelocationType* find_type(const Cpu& cpu, RelocationKind kind) {
  const auto found = std::ranges::find(cpu.relocations, kind, &RelocationType::kind);
  return found == cpu.relocations.end() ? nullptr : &*found;
}

bool store_addend(const RelocationType& type, uint8_t* field, unsigned size, int64_t addend) {
  const uint64_t value = static_cast<uint64_t>(addend) + type.bias;
  switch (type.addend) {
    case Nowhere:
      return addend == 0;
    case Address21:
      cpu::insert({field, size}, value, 0, address_low_width, address_low_bit);
      cpu::insert({field, size}, value, address_low_width, address_width - address_low_width,
                  address_high_bit);
      return fits_signed(addend, address_width);
    case Low12: {
      const unsigned scale = low12_scale(load<uint32_t>(field));
      cpu::insert({field, size}, value & low_bits_mask(low12_width), scale, low12_width, low12_bit);
      return value % (1U << scale) == 0;
    }
    default:
      return (size == sizeof(uint64_t) ? cpu::word64 : cpu::either32).write({field, size}, value);
  }
}

int64_t take_addend(const RelocationType& type, uint8_t* field, unsigned size) {
  if (type.addend == Nowhere) {
    return 0;
  }
  const auto word = load<uint32_t>(field);
  int64_t value = size == sizeof(int64_t) ? load<int64_t>(field) : load<int32_t>(field);
  if (type.addend == Address21) {
    value = sign_extend(word >> address_high_bit << address_low_width |
                            (word >> address_low_bit & low_bits_mask(address_low_width)),
                        address_width);
  } else if (type.addend == Low12) {
    value =
        static_cast<int64_t>((word >> low12_bit & low_bits_mask(low12_width)) << low12_scale(word));
  }
  store_addend(type, field, size, -int64_t{type.bias});
  return value - type.bias;
}

}  // namespace kit::obj::coff
