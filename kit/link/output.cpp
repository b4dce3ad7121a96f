// Writes the file: headers, relocated sections and the symbol table.
#include <algorithm>

#include "kit/link/context.h"
#include "kit/obj/bytes.h"
#include "kit/obj/elf/format.h"
#include "kit/support/diagnostic.h"

namespace kit::link {

namespace {

/// The section that a reserved symbol is in or after. With none it would not move with the image.
uint32_t section_index_near(const Context& context, uint64_t address) {
  uint32_t index = 1;
  for (const auto& output : context.outputs) {
    if (output->kind != obj::SectionKind::Metadata && output->start() <= address) {
      index = output->index;
    }
  }
  return index;
}

bool is_listed_local(const obj::Symbol& source, const Symbol& symbol) {
  const bool is_label = source.name.empty() || source.name.starts_with(".L");
  return source.binding == obj::Binding::Local && source.kind != obj::SymbolKind::Section &&
         !is_label && symbol.is_defined_here();
}

class Writer {
 public:
  explicit Writer(const Context& context) : context_(context) {}

  std::vector<uint8_t> write();

 private:
  void add_symbol(const Symbol& symbol);
  void add_symbols();
  uint32_t add_table(Elf64_Shdr header, std::span<const uint8_t> contents);
  void add_headers();
  uint64_t entry_address() const;
  void write_sections(std::span<uint8_t> file) const;

  const Context& context_;
  std::vector<Elf64_Sym> symbols_;
  uint32_t first_global_ = 0;
  obj::elf::StringTable symbol_names_;
  obj::elf::StringTable section_names_;
  std::vector<Elf64_Shdr> headers_;
  /// The contents of the last few sections, which the layout does not have.
  std::vector<std::span<const uint8_t>> tables_;
  uint64_t size_ = context_.contents_size;
};

void Writer::add_symbol(const Symbol& symbol) {
  if (!symbol.is_discarded()) {
    symbols_.push_back(make_elf_symbol(context_, symbol));
    symbols_.back().st_name = symbol_names_.add(symbol.name);
  }
}

void Writer::add_symbols() {
  symbols_.emplace_back();
  for (const auto& file : context_.files) {
    for (const obj::SymbolId id : file->symbols.ids()) {
      if (is_listed_local(file->object.symbols[id], *file->symbols[id])) {
        add_symbol(*file->symbols[id]);
      }
    }
  }
  for (const Symbol* symbol : context_.symbols.all()) {
    if (symbol->visibility == obj::Visibility::Hidden && symbol->is_defined_here()) {
      add_symbol(*symbol);
    }
  }
  first_global_ = symbols_.size();
  for (const Symbol* symbol : context_.symbols.all()) {
    const bool is_used = symbol->is_defined_here() || symbol->is_named_at_run_time;
    if (symbol->visibility != obj::Visibility::Hidden && is_used) {
      add_symbol(*symbol);
    }
  }
}

uint32_t Writer::add_table(Elf64_Shdr header, std::span<const uint8_t> contents) {
  header.sh_offset = align_up(size_, header.sh_addralign);
  header.sh_size = contents.size();
  size_ = header.sh_offset + header.sh_size;
  headers_.push_back(header);
  tables_.push_back(contents);
  return headers_.size() - 1;
}

void Writer::add_headers() {
  headers_.emplace_back();
  for (const auto& output : context_.outputs) {
    headers_.push_back(output->header);
    headers_.back().sh_name = section_names_.add(output->name);
  }
  if (context_.options.strip != Strip::All) {
    add_symbols();
    const uint32_t table = add_table({.sh_name = section_names_.add(".symtab"),
                                      .sh_type = SHT_SYMTAB,
                                      .sh_info = first_global_,
                                      .sh_addralign = alignof(Elf64_Sym),
                                      .sh_entsize = sizeof(Elf64_Sym)},
                                     obj::bytes_of(symbols_));
    const uint32_t names = add_table(
        {.sh_name = section_names_.add(".strtab"), .sh_type = SHT_STRTAB, .sh_addralign = 1},
        symbol_names_.bytes());
    headers_[table].sh_link = names;
  }
  const uint32_t own_name = section_names_.add(".shstrtab");
  add_table({.sh_name = own_name, .sh_type = SHT_STRTAB, .sh_addralign = 1},
            section_names_.bytes());
}

uint64_t Writer::entry_address() const {
  const Symbol* entry = context_.symbols.find(context_.options.entry);
  if (entry != nullptr && entry->is_defined_here()) {
    return context_.address_of(*entry);
  }
  if (!context_.is_shared()) {
    fail("the entry symbol '" + context_.options.entry + "' is not defined");
  }
  return 0;
}

void Writer::write_sections(std::span<uint8_t> file) const {
  for (const auto& output : context_.outputs) {
    if (output->header.sh_type == SHT_NOBITS) {
      continue;
    }
    for (const InputSection* member : output->members) {
      const uint64_t offset = output->header.sh_offset + (member->address - output->start());
      const std::span<uint8_t> bytes = file.subspan(offset, member->data->bytes.size());
      obj::copy_bytes(bytes.data(), member->data->bytes);
      relocate(context_, *member, bytes);
    }
  }
  const size_t first_table = headers_.size() - tables_.size();
  for (size_t index = 0; index < tables_.size(); ++index) {
    obj::copy_bytes(&file[headers_[first_table + index].sh_offset], tables_[index]);
  }
}

std::vector<uint8_t> Writer::write() {
  add_headers();
  Elf64_Ehdr header = obj::elf::make_file_header(
      context_.relocations.machine(), context_.is_position_independent() ? ET_DYN : ET_EXEC);
  const auto is_indirect = [](const Symbol* symbol) {
    return symbol->kind == obj::SymbolKind::IndirectFunction;
  };
  if (std::ranges::any_of(context_.symbols.all(), is_indirect)) {
    header.e_ident[EI_OSABI] = ELFOSABI_GNU;
  }
  header.e_entry = entry_address();
  header.e_phoff = sizeof header;
  header.e_phentsize = sizeof(Elf64_Phdr);
  header.e_phnum = context_.segments.size();
  header.e_shoff = align_up(size_, alignof(Elf64_Shdr));
  obj::elf::set_section_counts(header, headers_, headers_.size() - 1);

  std::vector<uint8_t> file(header.e_shoff + obj::bytes_of(headers_).size());
  obj::store(file.data(), header);
  obj::copy_bytes(&file[header.e_phoff], obj::bytes_of(context_.segments));
  obj::copy_bytes(&file[header.e_shoff], obj::bytes_of(headers_));
  write_sections(file);
  return file;
}

}  // namespace

Elf64_Sym make_elf_symbol(const Context& context, const Symbol& symbol) {
  obj::Binding binding = symbol.binding;
  if (symbol.visibility == obj::Visibility::Hidden) {
    binding = obj::Binding::Local;
  } else if (!symbol.is_defined_here() && symbol.section == nullptr) {
    binding = symbol.is_required ? obj::Binding::Global : obj::Binding::Weak;
  }
  Elf64_Sym entry = obj::elf::make_symbol(symbol.kind, binding, symbol.visibility);
  if (symbol.section != nullptr && symbol.section->output != nullptr) {
    entry.st_shndx = symbol.section->output->index;
  } else if (symbol.definition == Definition::Reserved) {
    entry.st_shndx = section_index_near(context, symbol.value);
  } else if (symbol.is_defined_here()) {
    entry.st_shndx = SHN_ABS;
  } else {
    return entry;
  }
  entry.st_value = symbol.is_thread_local() ? context.block_offset(symbol) : symbol.own_address();
  entry.st_size = symbol.size;
  return entry;
}

std::vector<uint8_t> write_output(Context& context) {
  return Writer(context).write();
}

}  // namespace kit::link
