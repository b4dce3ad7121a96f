#include "kit/asm/listing.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "kit/asm/section_spelling.h"
#include "kit/codegen/native_target.h"
#include "kit/obj/formats.h"

namespace kit::assembly {

using obj::SectionId;

namespace {

// Indexed by the object's enums.
constexpr std::string_view kind_names[] = {"-",       "function", "data", "tls",
                                           "section", "ifunc",    "file"};
constexpr std::string_view binding_words[] = {"local", "global", "weak"};
constexpr std::string_view visibility_notes[] = {"", " (hidden)", " (protected)"};

std::string_view name_of(const obj::Object& object, const obj::Symbol& symbol) {
  return symbol.kind == obj::SymbolKind::Section ? object.sections[symbol.section].name
                                                 : symbol.name;
}

std::string_view home_of(const obj::Object& object, const obj::Symbol& symbol) {
  if (symbol.section != SectionId::None) {
    return object.sections[symbol.section].name;
  }
  if (symbol.common) {
    return "*COM*";
  }
  return symbol.absolute ? "*ABS*" : "*UND*";
}

std::string with_hex_offset(std::string_view name, int64_t offset) {
  return offset == 0 ? std::string(name) : fmt::format("{}{:+#x}", name, offset);
}

std::string describe(const obj::Object& object, const obj::Section& section,
                     const obj::Relocation& relocation) {
  return fmt::format(
      "{:24} {}", obj::format_of(*object.target).relocation_name(object, section, relocation),
      with_hex_offset(name_of(object, object.symbols[relocation.symbol]), relocation.addend));
}

std::vector<obj::Relocation> sorted_relocations(const obj::Section& section) {
  std::vector<obj::Relocation> relocations = section.relocations;
  std::ranges::stable_sort(relocations, {}, &obj::Relocation::offset);
  return relocations;
}

/// The names of the places in one section.
using PlaceNames = std::map<uint64_t, std::string_view>;

IdVector<SectionId, PlaceNames> name_places(const obj::Object& object,
                                            const SectionAddresses& addresses) {
  IdVector<SectionId, PlaceNames> names;
  for (const SectionId id : object.sections.ids()) {
    names.add({{addresses[id], object.sections[id].name}});
  }
  for (const obj::SymbolId id : object.symbols.ids()) {
    const obj::Symbol& symbol = object.symbols[id];
    PlaceNames& places = names[symbol.section];
    // Tools make these up. In COFF, `.weak.NAME.default` shares the place of the weak symbol NAME.
    if (!symbol.name.empty() && !symbol.name.starts_with(".L") && !symbol.name.starts_with('$') &&
        !symbol.name.starts_with(".weak.") &&
        (!symbol.name.starts_with("ltmp") || !places.contains(symbol.value))) {
      places[symbol.value] = symbol.name;
    }
  }
  return names;
}

/// Shows fields as they are encoded, and branch targets by their addresses.
class CodeLister final : public Symbolizer {
 public:
  CodeLister(const obj::Object& object, SectionId id, uint64_t address, const PlaceNames& names)
      : object_(object), section_(object.sections[id]), start_(address), names_(names) {}

  bool is_for_reassembly() const override { return false; }
  const obj::Relocation* relocation(unsigned /*offset*/) override { return nullptr; }
  std::string expression(const obj::Relocation& relocation, int64_t bias) override {
    return with_hex_offset(name_of(object_, object_.symbols[relocation.symbol]),
                           relocation.addend + bias);
  }
  std::string place(int64_t distance) override {
    const uint64_t address = start_ + offset_ + static_cast<uint64_t>(distance);
    if (address - start_ > section_.bytes.size()) {
      return fmt::format("{:#x}", address);
    }
    const auto& [named, name] = *std::prev(names_.upper_bound(address));
    return fmt::format("{:#x} <{}>", address,
                       with_hex_offset(name, static_cast<int64_t>(address - named)));
  }

  std::string list(const InstructionSet& instructions, bool with_relocations) {
    std::string text = fmt::format("\nDisassembly of section {}:\n", section_.name);
    const std::vector<obj::Relocation> relocations = sorted_relocations(section_);
    auto next = with_relocations ? relocations.begin() : relocations.end();
    while (offset_ < section_.bytes.size()) {
      const uint64_t address = start_ + offset_;
      if (const auto named = names_.find(address); named != names_.end()) {
        text += fmt::format("\n{:016x} <{}>:\n", address, named->second);
      }
      // No instruction runs into the next symbol.
      const auto following = names_.upper_bound(address);
      const uint64_t end =
          std::min<uint64_t>(following == names_.end() ? UINT64_MAX : following->first - start_,
                             section_.bytes.size());
      const std::span<const uint8_t> bytes =
          std::span(section_.bytes).subspan(offset_, end - offset_);
      Decoded decoded = instructions.disassemble(bytes, *this);
      if (decoded.size == 0) {
        decoded = {std::min<unsigned>(instructions.backend->instruction_alignment, bytes.size()),
                   "(unknown)"};
      }
      std::string digits;
      for (const uint8_t byte : bytes.first(decoded.size)) {
        digits += fmt::format("{:02x} ", byte);
      }
      text += fmt::format("{:8x}: {:30}\t{}\n", address, digits, decoded.text);
      offset_ += decoded.size;
      for (; next != relocations.end() && next->offset < offset_; ++next) {
        text += fmt::format("\t\t{:x}: {}\n", next->offset, describe(object_, section_, *next));
      }
    }
    return text;
  }

 private:
  const obj::Object& object_;
  const obj::Section& section_;
  uint64_t start_;
  const PlaceNames& names_;
  uint64_t offset_ = 0;
};

}  // namespace

std::string list_sections(const obj::Object& object, const SectionAddresses& addresses) {
  std::string text =
      fmt::format("\nSections:\n{:24} {:8} {:16} {:5} Flags\n", "Name", "Size", "Address", "Align");
  for (const SectionId id : object.sections.ids()) {
    const obj::Section& section = object.sections[id];
    const SectionSpelling& spelling = section_spellings[to_index(section.kind)];
    text += fmt::format("{:24} {:08x} {:016x} {:<5} {:3} {}\n", section.name, section.size(),
                        addresses[id], section.alignment, spelling.flags, spelling.type);
  }
  return text;
}

std::string list_symbols(const obj::Object& object) {
  std::string text = fmt::format("\nSymbols:\n{:16} {:8} {:6} {:8} {:16} Name\n", "Value", "Size",
                                 "Scope", "Kind", "Section");
  for (const obj::SymbolId id : object.symbols.ids()) {
    const obj::Symbol& symbol = object.symbols[id];
    text += fmt::format("{:016x} {:08x} {:6} {:8} {:16} {}{}\n", symbol.value, symbol.size,
                        binding_words[to_index(symbol.binding)], kind_names[to_index(symbol.kind)],
                        home_of(object, symbol), name_of(object, symbol),
                        visibility_notes[to_index(symbol.visibility)]);
  }
  return text;
}

std::string list_relocations(const obj::Object& object, bool with_those_of_code) {
  std::string text;
  for (const SectionId id : object.sections.ids()) {
    const obj::Section& section = object.sections[id];
    if (!section.relocations.empty() &&
        (with_those_of_code || section.kind != obj::SectionKind::Code)) {
      text += fmt::format("\nRelocations of section {}:\n", section.name);
      for (const obj::Relocation& relocation : sorted_relocations(section)) {
        text +=
            fmt::format("{:016x} {}\n", relocation.offset, describe(object, section, relocation));
      }
    }
  }
  return text;
}

std::string list_code(const obj::Object& object, const SectionAddresses& addresses,
                      const InstructionSet& instructions, bool with_relocations) {
  const IdVector<SectionId, PlaceNames> names = name_places(object, addresses);
  std::string text;
  for (const SectionId id : object.sections.ids()) {
    if (object.sections[id].kind == obj::SectionKind::Code && !object.sections[id].bytes.empty()) {
      text += CodeLister(object, id, addresses[id], names[id]).list(instructions, with_relocations);
    }
  }
  return text;
}

}  // namespace kit::assembly
