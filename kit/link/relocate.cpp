// Patches sections, and fills in the stubs, the GOT and the tables of dynamic relocations.
#include <fmt/core.h>

#include <algorithm>

#include "kit/link/context.h"
#include "kit/obj/bytes.h"
#include "kit/support/diagnostic.h"

namespace kit::link {

namespace {

using obj::Operand;

class Relocator {
 public:
  Relocator(const Context& context, const InputSection& section)
      : context_(context), section_(section), got_(context.section(Synthetic::Got).address) {}

  /// What goes in the relocation's field.
  uint64_t value(const obj::Relocation& relocation, const obj::RelocationInfo& info) const {
    const Symbol& symbol = *section_.file->symbols[relocation.symbol];
    if (info.operand == Operand::Paired) {
      return paired_value(relocation, symbol);
    }
    if (symbol.is_discarded()) {
      // Only metadata gets here. In these two lists a pair of zeros would be the end.
      const std::string_view name = section_.data->name;
      return name == ".debug_ranges" || name == ".debug_loc" ? 1 : 0;
    }
    return info.value(operand(info.operand, symbol) + relocation.addend,
                      section_.address + relocation.offset, got_);
  }

 private:
  uint64_t got_word(uint32_t index) const { return got_ + sizeof(uint64_t) * index; }

  uint64_t operand(Operand operand, const Symbol& symbol) const {
    switch (operand) {
      case Operand::Nothing:
      case Operand::Paired:
        break;
      case Operand::Symbol:
        return section_.is_loaded() ? context_.address_of(symbol) : symbol.own_address();
      case Operand::Callee:
        return symbol.stub != no_entry ? context_.stub_address(symbol) : symbol.own_address();
      case Operand::Size:
        return symbol.size;
      case Operand::GotBase:
        return got_;
      case Operand::GotAddress:
        return got_word(symbol.got_address);
      case Operand::ThreadOffset:
        return context_.thread_offset(symbol);
      case Operand::ModuleOffset:
        return context_.module_offset(symbol);
      case Operand::GotThreadOffset:
        return got_word(symbol.got_thread_offset);
      case Operand::GotTlsIndex:
        return got_word(symbol.got_tls_index);
      case Operand::GotTlsModule:
        return got_word(context_.got_tls_module);
      case Operand::GotTlsDescriptor:
        return got_word(symbol.got_tls_descriptor);
    }
    return 0;
  }

  uint64_t paired_value(const obj::Relocation& low, const Symbol& label) const {
    if (label.section == &section_) {
      // Against a section's own symbol the addend finds the label, and otherwise it is an offset.
      const bool is_section = label.kind == obj::SymbolKind::Section;
      const uint64_t offset = label.value + (is_section ? low.addend : 0);
      for (const obj::Relocation& high : std::ranges::equal_range(
               section_.data->relocations, offset, {}, &obj::Relocation::offset)) {
        const obj::RelocationInfo& info = context_.relocations[high.kind];
        if (info.origin == obj::Origin::Place) {
          return value(high, info) + (is_section ? 0 : low.addend);
        }
      }
    }
    fail(fmt::format("{}: relocation {} has no partner at '{}'",
                     describe_place(section_, low.offset), context_.relocations[low.kind].name,
                     label.name));
  }

  const Context& context_;
  const InputSection& section_;
  uint64_t got_;
};

uint64_t word_value(const Context& context, const Word& word) {
  switch (word.value) {
    case Word::Value::Named:
    case Word::Value::Constant:
      break;
    case Word::Value::Address:
      return context.address_of(*word.symbol) + word.addend;
    case Word::Value::Resolver:
      return word.symbol->own_address();
    case Word::Value::ThreadOffset:
      return context.thread_offset(*word.symbol);
    case Word::Value::ModuleOffset:
      return context.module_offset(*word.symbol);
    case Word::Value::BlockOffset:
      return context.block_offset(*word.symbol);
  }
  return word.addend;
}

void write_stub(const Context& context, const Word& slot) {
  const uint64_t address = context.stub_address(*slot.symbol);
  const std::span<uint8_t> code = std::span(context.bytes(Synthetic::Stubs))
                                      .subspan(address - context.section(Synthetic::Stubs).address);
  const uint64_t target = slot.section->address + slot.offset;
  for (const StubField& field : context.cpu.stub_fields) {
    const obj::RelocationInfo& info = context.relocations[field.kind];
    // A paired field belongs with the stub's first instruction.
    const uint64_t value = info.operand == Operand::Paired
                               ? target - address
                               : info.value(target + field.addend, address + field.offset, 0);
    if (!info.field.write(code.subspan(field.offset), value)) {
      fail("the output is too large for its stubs to reach the GOT");
    }
  }
}

}  // namespace

void relocate(const Context& context, const InputSection& section, std::span<uint8_t> bytes) {
  const Relocator relocator(context, section);
  for (const obj::Relocation& relocation : section.data->relocations) {
    const obj::RelocationInfo& info = context.relocations[relocation.kind];
    if (info.operand == Operand::Nothing) {
      continue;
    }
    const uint64_t value = relocator.value(relocation, info);
    if (!info.field.write(bytes.subspan(relocation.offset), value)) {
      fail(fmt::format("{}: relocation {} against '{}' cannot hold the value {:#x}",
                       describe_place(section, relocation.offset), info.name,
                       section.file->symbols[relocation.symbol]->name,
                       static_cast<int64_t>(value)));
    }
  }
}

void write_stubs_and_words(Context& context) {
  // A resolver may run any code, so it is called only when all else is relocated.
  std::ranges::stable_partition(
      context.words, [](const Word& word) { return word.value != Word::Value::Resolver; });
  uint8_t* next_relocation = context.bytes(Synthetic::Relocations).data();
  uint8_t* next_slot_relocation = context.bytes(Synthetic::SlotRelocations).data();
  for (const Word& word : context.words) {
    const uint64_t value = word_value(context, word);
    const bool is_slot = word.section == &context.section(Synthetic::Slots);
    if (is_slot) {
      write_stub(context, word);
    }
    if (word.dynamic_type == 0) {
      obj::store(&word.section->data->bytes[word.offset], value);
      continue;
    }
    const uint32_t symbol = word.value == Word::Value::Named ? word.symbol->dynamic_index : 0;
    uint8_t*& next = is_slot ? next_slot_relocation : next_relocation;
    obj::store(next,
               Elf64_Rela{word.section->address + word.offset,
                          ELF64_R_INFO(symbol, word.dynamic_type), static_cast<int64_t>(value)});
    next += sizeof(Elf64_Rela);
  }
}

}  // namespace kit::link
