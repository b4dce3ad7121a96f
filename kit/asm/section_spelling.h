// How `.section` spells each kind of section.
#pragma once

#include <string_view>

#include "kit/obj/object.h"

namespace kit::assembly {

struct SectionSpelling {
  obj::SectionKind kind;
  /// A section whose name starts with this has this kind, unless its directive says otherwise.
  std::string_view usual_name;
  std::string_view flags;
  std::string_view type;
};

/// In the order of the enum.
inline constexpr SectionSpelling section_spellings[] = {
    {obj::SectionKind::Code, ".text", "ax", "progbits"},
    {obj::SectionKind::ReadOnly, ".rodata", "a", "progbits"},
    {obj::SectionKind::Data, ".data", "aw", "progbits"},
    {obj::SectionKind::Zero, ".bss", "aw", "nobits"},
    {obj::SectionKind::ThreadData, ".tdata", "awT", "progbits"},
    {obj::SectionKind::ThreadZero, ".tbss", "awT", "nobits"},
    {obj::SectionKind::Constructors, ".init_array", "aw", "init_array"},
    {obj::SectionKind::Destructors, ".fini_array", "aw", "fini_array"},
    {obj::SectionKind::EarlyConstructors, ".preinit_array", "aw", "preinit_array"},
    {obj::SectionKind::Unwind, ".eh_frame", "a", "progbits"},
    {obj::SectionKind::Note, ".note", "a", "note"},
    {obj::SectionKind::Metadata, ".comment", "", "progbits"},
};

}  // namespace kit::assembly
