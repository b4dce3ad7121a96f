// The directives that choose and align sections.
#include <algorithm>
#include <bit>
#include <utility>

#include "kit/asm/section_spelling.h"
#include "kit/asm/tables.h"
#include "kit/codegen/native_target.h"

namespace kit::assembly {

using obj::SectionFlag;
using obj::SectionId;
using obj::SectionKind;

namespace {

constexpr int64_t largest_alignment_log2 = 28;
constexpr std::pair<char, SectionFlag> flag_letters[] = {{'M', SectionFlag::Mergeable},
                                                         {'S', SectionFlag::Strings},
                                                         {'R', SectionFlag::Retained},
                                                         {'e', SectionFlag::Excluded}};

constexpr std::pair<std::string_view, obj::UsualSection obj::UsualSections::*> usual_names[] = {
    {".text", &obj::UsualSections::code},
    {".data", &obj::UsualSections::data},
    {".bss", &obj::UsualSections::zeros}};

SectionKind kind_by_name(std::string_view name) {
  for (const SectionSpelling& spelling : section_spellings) {
    if (name.starts_with(spelling.usual_name)) {
      return spelling.kind;
    }
  }
  return name == ".init" || name == ".fini" ? SectionKind::Code : SectionKind::Metadata;
}

SectionKind kind_by_flags(std::string_view flags, std::string_view type, SectionKind by_name) {
  const auto has = [&](char letter) { return flags.find(letter) != std::string_view::npos; };
  if (!has('a')) {
    return SectionKind::Metadata;
  }
  if (by_name >= SectionKind::Constructors && by_name <= SectionKind::Note) {
    return by_name;
  }
  if (has('x')) {
    return SectionKind::Code;
  }
  const bool is_zero =
      (type.empty() ? section_spellings[to_index(by_name)].type : type) == "nobits";
  if (has('T')) {
    return is_zero ? SectionKind::ThreadZero : SectionKind::ThreadData;
  }
  if (is_zero) {
    return SectionKind::Zero;
  }
  return has('w') ? SectionKind::Data : SectionKind::ReadOnly;
}

}  // namespace

SectionId Assembler::declare_section(obj::Section described) {
  if (const auto found = tables_->sections.find(described.name); found != tables_->sections.end()) {
    return found->second;
  }
  described.name = object_.arena.copy(described.name);
  described.group = object_.arena.copy(described.group);
  const SectionId id = object_.sections.add(std::move(described));
  tables_->sections.emplace(object_.sections[id].name, id);
  return id;
}

void Assembler::switch_to(SectionId id) {
  previous_section_ = std::exchange(section_, id);
}

void Assembler::read_section(Cursor& cursor) {
  switch (object_format()) {
    case abi::ObjectFormat::MachO:
      return read_macho_section(cursor);
    case abi::ObjectFormat::Coff:
      return read_coff_section(cursor);
    default:
      return read_elf_section(cursor);
  }
}

/// name [, "flags" [, @type [, entry size] [, group [, comdat]]]]
void Assembler::read_elf_section(Cursor& cursor) {
  const std::string_view name = cursor.peek() == '"' ? cursor.symbol_name() : cursor.until(",");
  if (name.empty()) {
    cursor.fail("expected the name of a section");
  }
  const bool has_flags = cursor.accept(',');
  const std::string flags = has_flags ? cursor.string() : "";
  const std::string_view type =
      cursor.accept(',') && (cursor.accept('@') || cursor.accept('%')) ? cursor.word() : "";
  if (name == ".note.GNU-stack") {
    // The object's writer adds this note itself.
    object_.needs_executable_stack = flags == "x";
    return;
  }
  obj::Section described{
      .name = name,
      .kind = has_flags ? kind_by_flags(flags, type, kind_by_name(name)) : kind_by_name(name)};
  for (const auto& [letter, flag] : flag_letters) {
    if (flags.find(letter) != std::string::npos) {
      described.flags |= flag;
    }
  }
  if (described.flags.has(SectionFlag::Mergeable)) {
    cursor.expect(',');
    described.entry_size = static_cast<uint32_t>(constant(cursor));
  }
  if (flags.find('G') != std::string::npos) {
    cursor.expect(',');
    described.group = cursor.symbol_name();
    cursor.until("");
  }
  switch_to(declare_section(described));
}

/// boundary [, [fill] [, the most to skip]]
void Assembler::read_alignment(Cursor& cursor, bool is_logarithm) {
  const int64_t amount = constant(cursor);
  const int64_t logarithm =
      is_logarithm ? amount : std::countr_zero(static_cast<uint64_t>(std::max<int64_t>(amount, 1)));
  if (amount < 0 || logarithm > largest_alignment_log2 ||
      (!is_logarithm && (amount & (amount - 1)) != 0)) {
    cursor.fail("the alignment is not a power of two up to 2^28");
  }
  const bool has_filler = cursor.accept(',') && cursor.peek() != ',';
  const auto filler = static_cast<uint8_t>(has_filler ? constant(cursor) : 0);
  const uint64_t most = cursor.accept(',') ? constant(cursor) : UINT64_MAX;
  const uint32_t alignment = uint32_t{1} << logarithm;
  const uint64_t padding = align_up(offset(), alignment) - offset();
  section().alignment = std::max(section().alignment, alignment);
  if (padding > most) {
    return;
  }
  fill(padding, filler);
  if (!has_filler && section().kind == SectionKind::Code) {
    const codegen::Backend& backend = *instructions_.backend;
    backend.branches.write_padding(
        std::span(section().bytes).last(padding - padding % backend.instruction_alignment));
  }
}

bool Assembler::read_section_directive(std::string_view name, Cursor& cursor) {
  if (const auto* usual = find_in(usual_names, name)) {
    switch_to(usual_section(format_.sections.**usual));
  } else if (name == ".section") {
    read_section(cursor);
  } else if (name == ".pushsection") {
    section_stack_.push_back(section_);
    read_section(cursor);
  } else if (name == ".popsection") {
    if (section_stack_.empty()) {
      cursor.fail("there is no '.pushsection' to undo");
    }
    switch_to(section_stack_.back());
    section_stack_.pop_back();
  } else if (name == ".previous") {
    switch_to(previous_section_);
  } else if (name == ".align" || name == ".p2align" || name == ".balign") {
    read_alignment(cursor,
                   name == ".align" ? instructions_.align_is_logarithm : name == ".p2align");
  } else {
    return false;
  }
  return true;
}

}  // namespace kit::assembly
