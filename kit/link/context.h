// The state of one link, and the passes over it, which link.cpp runs in the order given here.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kit/link/cpu.h"
#include "kit/link/link.h"
#include "kit/link/model.h"
#include "kit/link/symbol_table.h"
#include "kit/obj/relocation_table.h"
#include "kit/support/mapped_file.h"

namespace kit::link {

/// The sections that the linker makes, as ids in a file of its own. Empty ones are left out.
enum class Synthetic : uint8_t {
  None,
  Interpreter,
  Hash,
  DynamicSymbols,
  DynamicNames,
  Versions,
  VersionDefinitions,
  VersionNeeds,
  Relocations,
  SlotRelocations,
  UnwindIndex,
  Stubs,
  ThreadZeros,
  Dynamic,
  Got,
  /// The addresses that stubs jump to.
  Slots,
  /// Common symbols, and copies of the variables of shared libraries.
  Zeros,
};

/// The slots that the dynamic linker may use for itself.
constexpr uint32_t reserved_slot_count = 3;

/// The sections that follow those of the layout: symbols, their names and the sections' names.
constexpr uint32_t symbol_section_count = 3;

struct Context {
  explicit Context(const Options& link_options);

  bool is_shared() const { return options.output == OutputKind::SharedLibrary; }
  bool is_position_independent() const { return options.output != OutputKind::Executable; }
  /// Whether the output has a dynamic section.
  bool is_dynamic() const;

  InputSection& section(Synthetic which) const {
    return files.front()->sections[static_cast<obj::SectionId>(which)];
  }
  std::vector<uint8_t>& bytes(Synthetic which) const { return section(which).data->bytes; }
  /// Null if there is none.
  const OutputSection* find_output(std::string_view name) const;

  /// Calls `visit` with each live section, in the order of the command line.
  template <typename Visit>
  void for_each_section(Visit visit) const {
    for (const auto& file : files) {
      for (const obj::SectionId id : file->sections.ids()) {
        if (file->sections[id].is_live) {
          visit(file->sections[id]);
        }
      }
    }
  }

  // These are known once the sections are laid out.
  uint64_t stub_address(const Symbol& symbol) const;
  uint64_t address_of(const Symbol& symbol) const;
  /// A thread-local's distance from the start of the block.
  uint64_t block_offset(const Symbol& symbol) const;
  uint64_t thread_offset(const Symbol& symbol) const;
  uint64_t module_offset(const Symbol& symbol) const;

  const Options& options;
  const Cpu& cpu;
  const obj::RelocationTable& relocations;

  std::vector<std::unique_ptr<MappedFile>> mapped_files;
  /// The first holds the synthetic sections.
  std::vector<std::unique_ptr<InputFile>> files;
  std::vector<std::unique_ptr<SharedFile>> shared_files;
  SymbolTable symbols;
  /// The versions that the output defines.
  std::vector<std::string> versions;
  std::vector<UnwindSection> unwind_sections;

  std::vector<Word> words;
  /// The index in the GOT of the words that name this module to `__tls_get_addr`.
  uint32_t got_tls_module = no_entry;
  /// A shared library has thread-locals that must be at a fixed distance from the thread pointer.
  bool uses_static_tls = false;
  /// The dynamic symbol table, without its null entry.
  std::vector<Symbol*> dynamic_symbols;
  /// The entries of the dynamic section that depend on no address.
  std::vector<Elf64_Dyn> fixed_dynamic_entries;

  std::vector<std::unique_ptr<OutputSection>> outputs;
  std::vector<Elf64_Phdr> segments;
  ThreadBlock thread_block;
  uint64_t base_address = 0;
  /// Where the last section ends in the file.
  uint64_t contents_size = 0;
};

/// Loads the inputs and the archive members that they need, and binds each symbol.
void load_inputs(Context& context);
/// Gives common symbols their space.
void place_common_symbols(Context& context);
/// Decides which symbols other modules can see or override.
void decide_exports(Context& context);
void split_unwind_sections(Context& context);
/// Drops the loaded sections that nothing leads to.
void collect_garbage(Context& context);
/// Drops the unwind records of dropped code, and sizes the index.
void prune_unwind_sections(Context& context);
/// Makes the GOT entries, stubs, copies and dynamic relocations that relocations call for, and
/// reports undefined symbols.
void scan_relocations(Context& context);
/// Builds the dynamic symbol table with its names, hashes and versions.
void plan_dynamic_symbols(Context& context);
void plan_dynamic_section(Context& context);
/// Gathers sections into output sections and segments, and gives them addresses.
void lay_out(Context& context);
void place_reserved_symbols(Context& context);
/// These three fill in the synthetic sections.
void write_stubs_and_words(Context& context);
void write_dynamic_tables(Context& context);
void write_unwind_index(Context& context);
std::vector<uint8_t> write_output(Context& context);

// What the passes share.

/// Whether the linker can define a symbol of this name, such as `_end` or `__start_SECTION`.
bool is_reserved_name(std::string_view name);
void define_reserved_symbols(Context& context);
/// Adds a symbol to a file, and returns its id there.
obj::SymbolId add_local_symbol(Context& context, InputFile& file, const obj::Symbol& symbol);
/// Sets all that `source` says about its definition in `file`.
void define(Symbol& symbol, InputFile& file, const obj::Symbol& source);
void bind_to_library(Symbol& symbol, SharedFile& file, const obj::elf::SharedSymbol& definition);
/// Gives the output sections of synthetic sections their ELF types and links.
void describe_synthetic_outputs(Context& context);
/// The entry for a symbol in either symbol table, without its name.
Elf64_Sym make_elf_symbol(const Context& context, const Symbol& symbol);
/// Patches the copy of a section that is in the output.
void relocate(const Context& context, const InputSection& section, std::span<uint8_t> bytes);
/// "a.o (in main)", or with the section's name if no function holds the offset.
std::string describe_place(const InputSection& section, uint64_t offset);
constexpr size_t problem_limit = 20;
/// Throws one `Failure` with the first `problem_limit` of `problems`, if there are any.
void fail_on_any(std::span<const std::string> problems);

}  // namespace kit::link
