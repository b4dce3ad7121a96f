// The dynamic section, which tells the dynamic linker where every other table is.
#include "kit/link/context.h"
#include "kit/obj/bytes.h"

namespace kit::link {

namespace {

/// The entries that give a table's address, its size and the size of its elements; 0 for none.
struct TableTags {
  Synthetic table;
  int64_t address;
  int64_t size = 0;
  /// One more entry, of a constant value, that the table calls for.
  Elf64_Dyn companion = {};
};

constexpr TableTags table_tags[] = {
    {Synthetic::Hash, DT_GNU_HASH},
    {Synthetic::DynamicSymbols, DT_SYMTAB, 0, {DT_SYMENT, {sizeof(Elf64_Sym)}}},
    {Synthetic::DynamicNames, DT_STRTAB, DT_STRSZ},
    {Synthetic::Versions, DT_VERSYM},
    {Synthetic::VersionDefinitions, DT_VERDEF},
    {Synthetic::VersionNeeds, DT_VERNEED},
    {Synthetic::Relocations, DT_RELA, DT_RELASZ, {DT_RELAENT, {sizeof(Elf64_Rela)}}},
    {Synthetic::SlotRelocations, DT_JMPREL, DT_PLTRELSZ, {DT_PLTREL, {DT_RELA}}},
    {Synthetic::Slots, DT_PLTGOT},
};

struct ArrayTags {
  obj::SectionKind kind;
  int64_t address;
  int64_t size;
};

constexpr ArrayTags array_tags[] = {
    {obj::SectionKind::EarlyConstructors, DT_PREINIT_ARRAY, DT_PREINIT_ARRAYSZ},
    {obj::SectionKind::Constructors, DT_INIT_ARRAY, DT_INIT_ARRAYSZ},
    {obj::SectionKind::Destructors, DT_FINI_ARRAY, DT_FINI_ARRAYSZ},
};

const InputSection* find_section(const Context& context, obj::SectionKind kind) {
  const InputSection* found = nullptr;
  context.for_each_section([&](const InputSection& section) {
    if (section.data->kind == kind && section.data->size() != 0) {
      found = &section;
    }
  });
  return found;
}

/// Before layout the entries are the same but for their values.
std::vector<Elf64_Dyn> make_entries(const Context& context) {
  std::vector<Elf64_Dyn> entries = context.fixed_dynamic_entries;
  const auto add = [&](int64_t tag, uint64_t value) {
    if (tag != 0) {
      entries.push_back({tag, {value}});
    }
  };
  for (const TableTags& tags : table_tags) {
    const InputSection& section = context.section(tags.table);
    if (section.data->size() != 0) {
      add(tags.address, section.address);
      add(tags.size, section.data->size());
      add(tags.companion.d_tag, tags.companion.d_un.d_val);
    }
  }
  for (const ArrayTags& tags : array_tags) {
    if (const InputSection* section = find_section(context, tags.kind)) {
      const Elf64_Shdr header = section->output != nullptr ? section->output->header : Elf64_Shdr{};
      add(tags.address, header.sh_addr);
      add(tags.size, header.sh_size);
    }
  }
  for (const auto& [tag, name] : {std::pair(DT_INIT, "_init"), std::pair(DT_FINI, "_fini")}) {
    const Symbol* symbol = context.symbols.find(name);
    if (symbol != nullptr && symbol->section != nullptr && !symbol->is_discarded()) {
      add(tag, symbol->own_address());
    }
  }
  if (!context.is_shared()) {
    add(DT_DEBUG, 0);
  }
  const bool is_pie = context.options.output == OutputKind::PositionIndependentExecutable;
  add(DT_FLAGS, DF_BIND_NOW | (context.uses_static_tls ? DF_STATIC_TLS : 0));
  add(DT_FLAGS_1, DF_1_NOW | (is_pie ? DF_1_PIE : 0));
  entries.emplace_back();
  return entries;
}

}  // namespace

void plan_dynamic_section(Context& context) {
  if (!context.is_shared() && !context.options.is_static) {
    const std::string& chosen = context.options.dynamic_linker;
    const std::string_view path = chosen.empty() ? context.cpu.dynamic_linker : chosen;
    context.bytes(Synthetic::Interpreter).assign(path.begin(), path.end());
    context.bytes(Synthetic::Interpreter).push_back(0);
  }
  context.bytes(Synthetic::Dynamic).resize(make_entries(context).size() * sizeof(Elf64_Dyn));
}

void write_dynamic_tables(Context& context) {
  obj::copy_bytes(context.bytes(Synthetic::Dynamic).data(), obj::bytes_of(make_entries(context)));
  for (const Symbol* symbol : context.dynamic_symbols) {
    uint8_t* place =
        &context.bytes(Synthetic::DynamicSymbols)[symbol->dynamic_index * sizeof(Elf64_Sym)];
    Elf64_Sym entry = make_elf_symbol(context, *symbol);
    entry.st_name = obj::load<Elf64_Sym>(place).st_name;
    if (symbol->has_canonical_stub) {
      // Other modules must take the stub for the function's address too.
      entry.st_info = ELF64_ST_INFO(ELF64_ST_BIND(entry.st_info), STT_FUNC);
      entry.st_value = context.stub_address(*symbol);
      entry.st_shndx =
          symbol->is_defined_here() ? context.section(Synthetic::Stubs).output->index : 0;
    }
    obj::store(place, entry);
  }
}

}  // namespace kit::link
