// The executable is one segment that allows everything: the ELF header, the objects' sections, and
// then the common symbols, the lists of functions and the GOT.
#include "lab/differential/lanes/foreign/loader.h"

#include <elf.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "kit/abi/symbol_names.h"
#include "kit/obj/bytes.h"
#include "kit/obj/formats.h"
#include "kit/obj/relocation_table.h"
#include "kit/obj/strength.h"
#include "kit/support/bits.h"
#include "kit/support/diagnostic.h"

namespace lab {
namespace {

namespace obj = kit::obj;
using obj::SectionId;
using obj::SectionKind;

constexpr uint64_t image_base = 0x400000;
constexpr uint64_t largest_image = uint64_t{1} << 28;
constexpr uint64_t word = 8;
constexpr uint64_t page_size = 0x10000;
constexpr std::string_view import_prefix = "__imp_";

class Loader {
 public:
  explicit Loader(std::span<const obj::Object> objects)
      : target_(*objects[0].target), table_(obj::relocation_table(target_.architecture)) {
    for (const obj::Object& object : objects) {
      inputs_.push_back({&object, {object.sections.limit(), 0}});
    }
  }

  std::vector<uint8_t> load();

 private:
  struct Input {
    const obj::Object* object;
    /// 0 for a section that is left out.
    kit::IdVector<SectionId, uint64_t> addresses;
  };
  struct Definition {
    uint64_t address;
    obj::Strength strength;
  };

  uint64_t reserve(uint64_t size, uint64_t alignment);
  uint8_t* at(uint64_t address) { return image_.data() + (address - image_base); }
  void place_sections(bool thread_locals);
  void define_symbols(const Input& input);
  void define_own(std::string_view name, uint64_t address);
  uint64_t address_of(const Input& input, obj::SymbolId id);
  uint64_t word_holding(uint64_t value);
  void relocate(const Input& input, SectionId id);
  void list_functions(SectionKind kind, std::string_view name);
  void write_headers();

  const kit::abi::Target& target_;
  const obj::RelocationTable& table_;
  std::vector<Input> inputs_;
  std::vector<uint8_t> image_;
  uint64_t thread_block_ = 0;
  std::map<std::string_view, const Input*> groups_;
  std::map<std::string, Definition, std::less<>> definitions_;
  std::map<uint64_t, uint64_t> got_;
};

uint64_t Loader::reserve(uint64_t size, uint64_t alignment) {
  const uint64_t start = kit::align_up(image_base + image_.size(), alignment);
  if (size > largest_image || start + size > image_base + largest_image) {
    kit::fail_unsupported("a program of more than 256 MiB on this lane");
  }
  image_.resize(start + size - image_base);
  return start;
}

void Loader::place_sections(bool thread_locals) {
  for (Input& input : inputs_) {
    for (const SectionId id : input.object->sections.ids()) {
      const obj::Section& section = input.object->sections[id];
      const bool is_wanted = section.kind != SectionKind::Unwind &&
                             section.kind != SectionKind::Metadata &&
                             (section.kind == SectionKind::ThreadData) == thread_locals;
      if (is_wanted && (section.group.empty() ||
                        groups_.emplace(section.group, &input).first->second == &input)) {
        input.addresses[id] = reserve(section.size(), section.alignment);
        obj::copy_bytes(at(input.addresses[id]), section.bytes);
      }
    }
  }
}

void Loader::define_symbols(const Input& input) {
  for (const obj::SymbolId id : input.object->symbols.ids()) {
    const obj::Symbol& symbol = input.object->symbols[id];
    if (symbol.binding == obj::Binding::Local ||
        (input.addresses[symbol.section] == 0 && !symbol.common && !symbol.absolute)) {
      continue;
    }
    const Definition definition{symbol.common ? reserve(symbol.size, symbol.value)
                                              : input.addresses[symbol.section] + symbol.value,
                                obj::strength(symbol)};
    const auto [known, is_new] = definitions_.emplace(symbol.name, definition);
    if (!is_new && std::min(known->second.strength, definition.strength) == obj::Strength::Strong) {
      kit::fail(fmt::format("'{}' is defined twice", symbol.name));
    }
    if (definition.strength > known->second.strength) {
      known->second = definition;
    }
  }
}

void Loader::define_own(std::string_view name, uint64_t address) {
  definitions_[kit::abi::object_name(target_, name)] = {address, obj::Strength::Strong};
}

uint64_t Loader::address_of(const Input& input, obj::SymbolId id) {
  const obj::Symbol& symbol = input.object->symbols[id];
  if (symbol.binding == obj::Binding::Local) {
    return input.addresses[symbol.section] + symbol.value;
  }
  const bool is_import = symbol.name.starts_with(import_prefix);
  const auto found = definitions_.find(symbol.name.substr(is_import ? import_prefix.size() : 0));
  if (found != definitions_.end()) {
    return is_import ? word_holding(found->second.address) : found->second.address;
  }
  if (symbol.binding != obj::Binding::Weak) {
    kit::fail_unsupported(fmt::format("'{}', on a lane with no C library,", symbol.name));
  }
  return 0;
}

uint64_t Loader::word_holding(uint64_t value) {
  uint64_t& address = got_[value];
  if (address == 0) {
    address = reserve(word, word);
    obj::store(at(address), value);
  }
  return address;
}

void Loader::relocate(const Input& input, SectionId id) {
  const obj::Section& section = input.object->sections[id];
  for (const obj::Relocation& relocation : section.relocations) {
    const obj::RelocationInfo& info = table_[relocation.kind];
    uint64_t operand = address_of(input, relocation.symbol);
    if (info.operand == obj::Operand::GotAddress) {
      operand = word_holding(operand);
    } else if (info.operand == obj::Operand::Nothing) {
      kit::fail_unsupported(fmt::format("the relocation {} on this lane", info.name));
    }
    const uint64_t place = input.addresses[id] + relocation.offset;
    const uint64_t base = info.origin == obj::Origin::Section ? thread_block_ : image_base;
    if (!info.field.write({at(place), info.field.size},
                          info.value(operand + relocation.addend, place, base))) {
      kit::fail(
          fmt::format("the relocation at {}+{:#x} does not fit", section.name, relocation.offset));
    }
  }
}

/// The system's linker sorts these sections by name, and its runtime reads one sort backwards.
void Loader::list_functions(SectionKind kind, std::string_view name) {
  std::multimap<std::string_view, uint64_t> sorted;
  for (const Input& input : inputs_) {
    for (const SectionId id : input.object->sections.ids()) {
      const obj::Section& section = input.object->sections[id];
      for (size_t index = 0; section.kind == kind && index < section.relocations.size(); ++index) {
        const obj::Relocation& entry = section.relocations[index];
        sorted.emplace(section.name, address_of(input, entry.symbol) + entry.addend);
      }
    }
  }
  const bool descends = obj::format_of(target_).priorities == obj::PriorityStyle::Descending;
  const bool is_backwards = (kind == SectionKind::Constructors) == descends;
  const uint64_t list = reserve((sorted.size() + 1) * word, word);
  size_t index = 0;
  for (const auto& [section, function] : sorted) {
    obj::store(at(list + (is_backwards ? sorted.size() - 1 - index : index) * word), function);
    ++index;
  }
  define_own(name, list);
}

void Loader::write_headers() {
  const Elf64_Ehdr header{
      .e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB, EV_CURRENT},
      .e_type = ET_EXEC,
      .e_machine = table_.machine().elf_machine,
      .e_version = EV_CURRENT,
      .e_entry = definitions_.at(kit::abi::object_name(target_, "kit_entry")).address,
      .e_phoff = sizeof(Elf64_Ehdr),
      .e_ehsize = sizeof(Elf64_Ehdr),
      .e_phentsize = sizeof(Elf64_Phdr),
      .e_phnum = 1};
  obj::store(image_.data(), header);
  obj::store(image_.data() + sizeof header, Elf64_Phdr{.p_type = PT_LOAD,
                                                       .p_flags = PF_R | PF_W | PF_X,
                                                       .p_vaddr = image_base,
                                                       .p_filesz = image_.size(),
                                                       .p_memsz = image_.size(),
                                                       .p_align = page_size});
}

std::vector<uint8_t> Loader::load() {
  reserve(sizeof(Elf64_Ehdr) + sizeof(Elf64_Phdr), 1);
  place_sections(false);
  thread_block_ = reserve(0, page_size);
  place_sections(true);
  for (const Input& input : inputs_) {
    define_symbols(input);
  }
  define_own("kit_thread_block", thread_block_);
  list_functions(SectionKind::Constructors, "kit_constructors");
  list_functions(SectionKind::Destructors, "kit_destructors");
  for (const Input& input : inputs_) {
    for (const SectionId id : input.object->sections.ids()) {
      if (input.addresses[id] != 0) {
        relocate(input, id);
      }
    }
  }
  write_headers();
  return std::move(image_);
}

}  // namespace

std::vector<uint8_t> load_foreign_objects(std::span<const obj::Object> objects) {
  return Loader(objects).load();
}

}  // namespace lab
