#include "kit/obj/formats.h"

#include <fmt/core.h>

#include "kit/obj/coff/format.h"
#include "kit/obj/elf/object_file.h"
#include "kit/obj/macho/format.h"
#include "kit/obj/relocation_table.h"
#include "kit/support/diagnostic.h"

namespace kit::obj {

namespace {

std::string_view elf_relocation_name(const Object& object, const Section& /*section*/,
                                     const Relocation& relocation) {
  return relocation_table(object.target->architecture)[relocation.kind].name;
}

constexpr Format elf_format{
    .name = "ELF",
    .sections = {.code = {".text", SectionKind::Code},
                 .constants = {".rodata", SectionKind::ReadOnly},
                 .relocated_constants = {".data.rel.ro", SectionKind::Data},
                 .data = {".data", SectionKind::Data},
                 .zeros = {".bss", SectionKind::Zero},
                 .thread_data = {".tdata", SectionKind::ThreadData},
                 .thread_zeros = {".tbss", SectionKind::ThreadZero},
                 .constructors = {".init_array", SectionKind::Constructors},
                 .destructors = {".fini_array", SectionKind::Destructors},
                 .call_frames = {".eh_frame", SectionKind::Unwind}},
    .priorities = PriorityStyle::Ascending,
    .temporary_prefix = ".L",
    .recognises = elf::is_elf,
    .read = elf::read_object,
    .write = elf::write_object,
    .relocation_name = elf_relocation_name,
};

/// Indexed by `abi::ObjectFormat`, and null for one that is switched off.
constexpr const Format* formats[] = {KIT_OBJ_ELF_ENABLED != 0 ? &elf_format : nullptr,
                                     KIT_OBJ_MACHO_ENABLED != 0 ? &macho::format : nullptr,
                                     KIT_OBJ_COFF_ENABLED != 0 ? &coff::format : nullptr};

}  // namespace

const Format& format_of(const abi::Target& target) {
  if (to_index(target.object_format) >= std::size(formats)) {
    fail_unsupported(fmt::format("a native object for {}", target.triple));
  }
  if (formats[to_index(target.object_format)] == nullptr) {
    fail_unsupported(fmt::format("in this build of kit, the object format of {}", target.triple));
  }
  return *formats[to_index(target.object_format)];
}

const Format* find_format(std::span<const uint8_t> bytes) {
  for (const Format* format : formats) {
    if (format != nullptr && format->recognises(bytes)) {
      return format;
    }
  }
  return nullptr;
}

Object read_object(std::span<const uint8_t> bytes, std::string_view name) {
  const Format* format = find_format(bytes);
  if (format == nullptr) {
    fail(fmt::format("{}: not an ELF, Mach-O or COFF file", name));
  }
  return format->read(bytes, name);
}

std::vector<uint8_t> write_object(const Object& object) {
  return format_of(*object.target).write(object);
}

}  // namespace kit::obj
