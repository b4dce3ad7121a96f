#include "kit/link/resolver.h"

#include <fmt/core.h>
#include <tsl/robin_map.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "kit/obj/archive.h"
#include "kit/obj/elf/object_file.h"
#include "kit/obj/strength.h"
#include "kit/support/diagnostic.h"

namespace kit::link {

/// A shared library or an archive.
struct Resolver::Library {
  std::string name;
  uint32_t position = 0;
  SharedFile* shared = nullptr;
  std::optional<obj::Archive> archive;
  /// From a symbol to the offset of its member. Read at the first search.
  std::optional<tsl::robin_map<std::string_view, uint64_t>> index;
  std::vector<uint64_t> taken_members;
};

/// From a COMDAT signature to the file whose group is kept.
struct Resolver::Groups : tsl::robin_map<std::string_view, const InputFile*> {};

namespace {

using obj::Binding;
using obj::SectionKind;
using obj::Strength;

/// Any definition in an object wins over one in a shared library.
Strength strength(const Symbol& symbol) {
  if (!symbol.is_defined_here()) {
    return Strength::Undefined;
  }
  if (symbol.definition == Definition::Common) {
    return Strength::Common;
  }
  return symbol.binding == Binding::Weak ? Strength::Weak : Strength::Strong;
}

/// Whether a section belongs in the output.
bool is_wanted(const obj::Section& section, bool keep_metadata) {
  // These make claims about one object, which may not hold for the whole.
  constexpr std::string_view unmergeable[] = {".comment", ".note.gnu.",        ".gnu.",
                                              ".llvm",    ".riscv.attributes", ".ARM.attributes"};
  const bool is_metadata = section.kind == SectionKind::Metadata;
  if (section.flags.has(obj::SectionFlag::Excluded) || (is_metadata && !keep_metadata)) {
    return false;
  }
  return (!is_metadata && section.kind != SectionKind::Note) ||
         std::ranges::none_of(unmergeable,
                              [&](auto name) { return section.name.starts_with(name); });
}

template <typename Predicate>
bool has_section(const obj::Object& object, Predicate predicate) {
  for (const obj::SectionId id : object.sections.ids()) {
    if (predicate(object.sections[id])) {
      return true;
    }
  }
  return false;
}

}  // namespace

Resolver::Resolver(Context& context) : context_(context), groups_(std::make_unique<Groups>()) {}
Resolver::~Resolver() = default;

void Resolver::check_architecture(std::string_view name, abi::Architecture architecture) const {
  if (architecture != context_.options.architecture) {
    fail(fmt::format("{} is for {}, but the output is for {}", name,
                     obj::relocation_table(architecture).machine().name,
                     context_.relocations.machine().name));
  }
}

void Resolver::add_object(std::string name, obj::Object object) {
  check_architecture(name, object.target->architecture);
  add_file(std::move(name), std::move(object), next_position_++);
}

void Resolver::add_binary(const std::string& name, std::span<const uint8_t> bytes,
                          const InputMode& mode, const std::string& fallback_soname) {
  if (obj::is_archive(bytes)) {
    add_archive(name, bytes, mode.whole_archive);
    return;
  }
  const obj::elf::Identity identity = obj::elf::identify(bytes, name);
  check_architecture(name, identity.architecture);
  if (identity.kind == obj::elf::FileKind::Shared) {
    add_shared(name, bytes, mode.as_needed, fallback_soname);
  } else {
    add_elf_object(name, bytes, next_position_++);
  }
}

void Resolver::add_elf_object(std::string name, std::span<const uint8_t> bytes, uint32_t position) {
  const obj::elf::Identity identity = obj::elf::identify(bytes, name);
  check_architecture(name, identity.architecture);
  obj::Object object = obj::elf::read_object(bytes, name);
  const uint32_t differences = identity.flags ^ context_.relocations.machine().elf_flags;
  const auto has_code = [](const obj::Section& section) {
    return section.kind == SectionKind::Code && section.size() != 0;
  };
  if ((differences & context_.cpu.abi_flags_mask) != 0 && has_section(object, has_code)) {
    fail(fmt::format("{} uses another calling convention than {}", name, context_.cpu.multiarch));
  }
  add_file(std::move(name), std::move(object), position);
}

void Resolver::add_sections(InputFile& file) {
  // Debug sections refer to each other, so one that cannot be read takes the rest with it.
  const bool keep_metadata = context_.options.strip == Strip::Nothing &&
                             !has_section(file.object, [](const obj::Section& section) {
                               return section.flags.has(obj::SectionFlag::Compressed);
                             });
  file.sections.resize(file.object.sections.limit());
  for (const obj::SectionId id : file.object.sections.ids()) {
    obj::Section& section = file.object.sections[id];
    if (section.flags.has(obj::SectionFlag::WritableCode)) {
      fail_unsupported(fmt::format("{}: the writable code section '{}'", file.name, section.name));
    }
    if (!std::ranges::is_sorted(section.relocations, {}, &obj::Relocation::offset)) {
      std::ranges::stable_sort(section.relocations, {}, &obj::Relocation::offset);
    }
    const bool is_first_copy =
        section.group.empty() || groups_->try_emplace(section.group, &file).first->second == &file;
    file.sections[id] = {.data = &section,
                         .file = &file,
                         .is_live = is_first_copy && is_wanted(section, keep_metadata)};
  }
}

void Resolver::add_file(std::string name, obj::Object object, uint32_t position) {
  InputFile& file = *context_.files.emplace_back(
      std::make_unique<InputFile>(InputFile{std::move(name), position, std::move(object)}));
  add_sections(file);
  // The symbol of a relocation that has none.
  Symbol& zero = context_.symbols.make_local();
  zero.definition = Definition::Absolute;
  file.symbols.assign(file.object.symbols.limit(), &zero);
  for (const obj::SymbolId id : file.object.symbols.ids()) {
    const obj::Symbol& source = file.object.symbols[id];
    if (source.binding != Binding::Local) {
      file.symbols[id] = &add_global(file, source);
      continue;
    }
    Symbol& local = context_.symbols.make_local();
    local.name = source.name;
    define(local, file, source);
    file.symbols[id] = &local;
  }
}

Symbol& Resolver::add_global(InputFile& file, const obj::Symbol& source) {
  if (source.name == "__gnu_lto_slim") {
    fail_unsupported(file.name + ": an object compiled with -flto");
  }
  // The default version, `name@@VERSION`, is what plain `name` means.
  Symbol& symbol = context_.symbols.intern(source.name.substr(0, source.name.find("@@")));
  if (source.visibility != obj::Visibility::Default &&
      symbol.visibility != obj::Visibility::Hidden) {
    symbol.visibility = source.visibility;
  }
  const bool is_dropped_copy =
      source.section != obj::SectionId::None && !file.sections[source.section].is_live;
  if (!source.is_defined() || is_dropped_copy) {
    if (symbol.definition == Definition::Undefined && source.kind == obj::SymbolKind::ThreadLocal) {
      symbol.kind = source.kind;
    }
    if (source.binding != Binding::Weak) {
      require(symbol);
    }
  } else if (strength(source) > strength(symbol)) {
    define(symbol, file, source);
    if (const size_t at = source.name.rfind('@'); at != std::string_view::npos) {
      symbol.version = source.name.substr(at + 1);
    }
  } else if (source.common && symbol.definition == Definition::Common) {
    symbol.size = std::max(symbol.size, source.size);
    symbol.value = std::max(symbol.value, source.value);
  } else if (strength(source) == Strength::Strong) {
    duplicates_.push_back(fmt::format("duplicate symbol '{}', defined in {} and in {}", symbol.name,
                                      symbol.file->name, file.name));
  }
  return symbol;
}

void Resolver::require(std::string_view name) {
  require(context_.symbols.intern(name));
}

void Resolver::require(Symbol& symbol) {
  if (!symbol.is_required && symbol.definition == Definition::Undefined) {
    pending_.push_back(&symbol);
  }
  symbol.is_required = true;
}

void Resolver::add_archive(const std::string& name, std::span<const uint8_t> bytes, bool whole) {
  const obj::Archive archive(bytes, name);
  const uint32_t position = next_position_++;
  if (!whole) {
    libraries_.push_back(std::make_unique<Library>(Library{name, position, nullptr, archive}));
    return;
  }
  for (const obj::ArchiveMember& member : archive.members()) {
    add_elf_object(fmt::format("{}({})", name, member.name), member.bytes, position);
  }
}

void Resolver::add_shared(const std::string& name, std::span<const uint8_t> bytes, bool as_needed,
                          const std::string& fallback_soname) {
  if (context_.options.is_static) {
    fail("cannot use the shared library " + name + " in a static link");
  }
  obj::elf::SharedLibrary library(bytes, name);
  std::string soname = library.soname().empty() ? fallback_soname : std::string(library.soname());
  auto& files = context_.shared_files;
  auto found =
      std::ranges::find_if(files, [&](const auto& file) { return file->soname == soname; });
  if (found == files.end()) {
    files.push_back(
        std::make_unique<SharedFile>(SharedFile{std::move(library), std::move(soname)}));
    libraries_.push_back(std::make_unique<Library>(Library{name, 0, files.back().get()}));
    found = files.end() - 1;
  }
  if (!as_needed) {
    mark_needed(**found);
  }
}

/// Loads the member that defines `name`, and returns whether there is one not yet loaded.
bool Resolver::take_member(Library& library, std::string_view name) {
  if (!library.index) {
    const std::vector<obj::ArchiveSymbol> symbols = library.archive->symbols();
    library.index.emplace().reserve(symbols.size());
    for (const obj::ArchiveSymbol& symbol : symbols) {
      library.index->try_emplace(symbol.name.substr(0, symbol.name.find("@@")),
                                 symbol.member_offset);
    }
  }
  const auto found = library.index->find(name);
  if (found == library.index->end() ||
      std::ranges::find(library.taken_members, found->second) != library.taken_members.end()) {
    return false;
  }
  library.taken_members.push_back(found->second);
  const obj::ArchiveMember member = library.archive->member_at(found->second);
  add_elf_object(fmt::format("{}({})", library.name, member.name), member.bytes, library.position);
  return true;
}

/// Binds the symbol to the library's definition, if it has one.
bool Resolver::import(Symbol& symbol, SharedFile& file) {
  if (symbol.visibility != obj::Visibility::Default) {
    return false;
  }
  const std::string_view name = symbol.bare_name();
  const std::string_view version =
      symbol.name.substr(std::min(name.size() + 1, symbol.name.size()));
  const std::optional<obj::elf::SharedSymbol> found = file.library.find(name, version);
  if (found) {
    bind_to_library(symbol, file, *found);
    mark_needed(file);
  }
  return found.has_value();
}

void Resolver::mark_needed(SharedFile& file) {
  if (!file.is_needed) {
    file.is_needed = true;
    pending_libraries_.push_back(&file);
  }
}

void Resolver::search(Symbol& symbol) {
  // Some shared libraries export their own `_end` and the like.
  const bool may_import = !is_reserved_name(symbol.name);
  for (const auto& library : libraries_) {
    if (symbol.definition != Definition::Undefined) {
      return;
    }
    if (library->archive) {
      take_member(*library, symbol.name);
    } else if (may_import) {
      import(symbol, *library->shared);
    }
  }
}

/// A shared library may count on the program to link what it uses.
void Resolver::search_for_library(const SharedFile& importer,
                                  const obj::elf::SharedSymbol& wanted) {
  const Symbol* known = context_.symbols.find(wanted.name);
  if (wanted.binding == Binding::Weak || (known != nullptr && known->is_defined_here())) {
    return;
  }
  for (const auto& library : libraries_) {
    if (library->archive) {
      if (take_member(*library, wanted.name)) {
        return;
      }
    } else if (library->shared->library.find(wanted.name)) {
      const auto dependencies = importer.library.dependencies();
      if (std::ranges::find(dependencies, library->shared->soname) == dependencies.end()) {
        mark_needed(*library->shared);
      }
      return;
    }
  }
}

bool Resolver::search_libraries() {
  std::vector<Symbol*> missing;
  while (!pending_.empty() || !pending_libraries_.empty()) {
    for (Symbol* symbol : std::exchange(pending_, {})) {
      search(*symbol);
      missing.push_back(symbol);
    }
    for (const SharedFile* file : std::exchange(pending_libraries_, {})) {
      for (const obj::elf::SharedSymbol& wanted : file->library.imports()) {
        search_for_library(*file, wanted);
      }
    }
  }
  std::erase_if(missing, [](const Symbol* symbol) {
    return symbol->definition != Definition::Undefined || is_reserved_name(symbol->name);
  });
  pending_ = std::move(missing);
  return pending_.empty();
}

void Resolver::finish() {
  fail_on_any(duplicates_);
  std::ranges::stable_sort(context_.files, {}, [](const auto& file) { return file->position; });
  define_reserved_symbols(context_);
  for (Symbol* symbol : context_.symbols.all()) {
    for (const auto& file : context_.shared_files) {
      if (symbol->definition == Definition::Undefined && file->is_needed) {
        import(*symbol, *file);
      }
    }
  }
}

}  // namespace kit::link
