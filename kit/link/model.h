// The things that a link handles: files, sections and symbols.
#pragma once

#include <elf.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "kit/obj/elf/shared_library.h"
#include "kit/obj/object.h"

namespace kit::link {

struct InputFile;
struct OutputSection;

struct InputSection {
  /// The link's own copy, which relaxation edits.
  obj::Section* data = nullptr;
  InputFile* file = nullptr;
  OutputSection* output = nullptr;
  /// For metadata, its offset in the output section.
  uint64_t address = 0;
  bool is_live = false;
  /// It is dead only for want of a reference, unlike the second copy of a COMDAT group.
  bool can_revive = false;

  bool is_loaded() const { return data->kind != obj::SectionKind::Metadata; }
  /// Makes room in a zero-filled section, and returns its offset.
  uint64_t reserve_zeros(uint64_t size, uint64_t alignment);
};

struct SharedFile {
  obj::elf::SharedLibrary library;
  /// What the output's `DT_NEEDED` calls it.
  std::string soname;
  bool is_needed = false;
};

enum class Definition : uint8_t {
  Undefined,
  /// By a shared library.
  Imported,
  Common,
  InSection,
  Absolute,
  /// By the linker, as an address inside the image.
  Reserved,
};

constexpr uint32_t no_entry = UINT32_MAX;

/// A local symbol, or all the global ones of one name.
struct Symbol {
  /// Ends in `@VERSION` if it asks for a version, or defines one that is not the default.
  std::string_view name;
  std::string_view version;
  /// The object that defines it.
  const InputFile* file = nullptr;
  /// Also set for an imported variable that is copied into the executable.
  InputSection* section = nullptr;
  /// An offset in `section`, or else an address. For a common symbol, its alignment.
  uint64_t value = 0;
  uint64_t size = 0;
  SharedFile* library = nullptr;

  /// Indexes of words in the GOT, of a stub in the PLT and in the dynamic symbol table.
  uint32_t got_address = no_entry;
  uint32_t got_thread_offset = no_entry;
  uint32_t got_tls_index = no_entry;
  uint32_t got_tls_descriptor = no_entry;
  uint32_t stub = no_entry;
  uint32_t dynamic_index = 0;

  Definition definition = Definition::Undefined;
  obj::SymbolKind kind = obj::SymbolKind::Unknown;
  obj::Binding binding = obj::Binding::Global;
  obj::Visibility visibility = obj::Visibility::Default;
  /// An object refers to it, and not weakly.
  bool is_required = false;
  bool is_exported = false;
  bool has_version_rule = false;
  /// Only the dynamic linker knows which definition it means.
  bool is_preemptible = false;
  /// A dynamic relocation names it.
  bool is_named_at_run_time = false;
  /// Its stub stands for the function wherever its address is taken.
  bool has_canonical_stub = false;

  std::string_view bare_name() const { return name.substr(0, name.find('@')); }
  bool is_defined_here() const { return definition >= Definition::Common; }
  /// Whether its address moves with the image.
  bool is_in_image() const { return section != nullptr || definition == Definition::Reserved; }
  bool is_discarded() const { return section != nullptr && !section->is_live; }
  bool is_thread_local() const { return kind == obj::SymbolKind::ThreadLocal; }
  /// Where its definition is, whatever stub it has.
  uint64_t own_address() const { return section != nullptr ? section->address + value : value; }
};

struct InputFile {
  std::string name;
  /// Of the input that brought it, on the command line.
  uint32_t position = 0;
  obj::Object object;
  /// Both are parallel to those of `object`.
  IdVector<obj::SectionId, InputSection> sections;
  IdVector<obj::SymbolId, Symbol*> symbols;
};

struct OutputSection {
  std::string_view name;
  obj::SectionKind kind = obj::SectionKind::Data;
  Elf64_Shdr header{};
  uint32_t index = 0;
  std::vector<InputSection*> members;

  uint64_t start() const { return header.sh_addr; }
  uint64_t end() const { return header.sh_addr + header.sh_size; }
};

/// A word of the output whose value the linker works out, or asks the dynamic linker for.
struct Word {
  enum class Value : uint8_t {
    /// Only the addend: the dynamic relocation names the symbol.
    Named,
    Address,
    /// The address of an indirect function's resolver.
    Resolver,
    ThreadOffset,
    ModuleOffset,
    /// From the start of this module's thread-locals, with no bias.
    BlockOffset,
    /// Only the addend.
    Constant,
  };
  InputSection* section = nullptr;
  uint64_t offset = 0;
  Symbol* symbol = nullptr;
  int64_t addend = 0;
  Value value = Value::Address;
  /// The ELF type of its dynamic relocation, or 0 if it has none.
  uint16_t dynamic_type = 0;
};

/// A record of `.eh_frame`: a frame description (FDE), or the common part (CIE) of several.
struct UnwindRecord {
  uint32_t offset = 0;
  uint32_t size = 0;
  /// A range of the section's relocations. An FDE's first one gives its function.
  uint32_t first_relocation = 0;
  uint32_t end_relocation = 0;
  /// The index of its CIE, which for a CIE is its own.
  uint32_t common_part = 0;
  /// The code that an FDE describes.
  InputSection* code = nullptr;
};

struct UnwindSection {
  InputSection* section = nullptr;
  std::vector<UnwindRecord> records;
};

/// The image of a thread's variables.
struct ThreadBlock {
  uint64_t start = 0;
  uint64_t size = 0;
  uint64_t alignment = 1;
};

}  // namespace kit::link
