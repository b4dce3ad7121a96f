// Prints an object as assembly. It goes over everything twice: first to learn which places need
// labels, then for the text.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <map>

#include "kit/asm/dialect.h"
#include "kit/asm/instruction_set.h"
#include "kit/obj/formats.h"
#include "kit/support/diagnostic.h"

namespace kit::assembly {

using obj::RelocationKind;
using obj::SectionId;

namespace {

constexpr size_t bytes_per_line = 48;
constexpr size_t shortest_zero_run = 8;

std::string with_offset(std::string name, int64_t offset) {
  return offset == 0 ? std::move(name) : fmt::format("{}{:+}", name, offset);
}

class Printer final : public Symbolizer {
 public:
  Printer(const obj::Object& object, const InstructionSet& instructions)
      : object_(object),
        instructions_(instructions),
        dialect_(dialect_of(*object.target)),
        labels_(object.sections.limit(), {}) {}

  std::string run() {
    for (const obj::SymbolId id : object_.symbols.ids()) {
      const obj::Symbol& symbol = object_.symbols[id];
      if (symbol.section != SectionId::None && symbol.kind != obj::SymbolKind::Section) {
        labels_[symbol.section][symbol.value].symbols.push_back(&symbol);
      }
    }
    print_sections();
    text_.clear();
    print_sections();
    for (const obj::SymbolId id : object_.symbols.ids()) {
      if (object_.symbols[id].section == SectionId::None) {
        print_outside_symbol(object_.symbols[id]);
      }
    }
    return text_ + dialect_.ending(object_);
  }

  bool is_for_reassembly() const override { return true; }
  abi::ObjectFormat object_format() const override { return object_.target->object_format; }

  const obj::Relocation* relocation(unsigned offset) override {
    if (next_relocation_ == relocations_.size() ||
        relocations_[next_relocation_].offset != offset_ + offset) {
      return nullptr;
    }
    return &relocations_[next_relocation_++];
  }

  std::string expression(const obj::Relocation& relocation, int64_t bias) override {
    const obj::Symbol& symbol = object_.symbols[relocation.symbol];
    if (symbol.kind == obj::SymbolKind::Section) {
      return label_for(symbol.section, relocation.addend + bias);
    }
    return with_offset(quoted_if_needed(symbol.name), relocation.addend + bias);
  }

  std::string place(int64_t distance) override {
    return label_for(section_, static_cast<int64_t>(offset_) + distance);
  }

 private:
  struct Labels {
    std::vector<const obj::Symbol*> symbols;
    bool needs_temporary = false;
  };

  std::string temporary_name(SectionId section, uint64_t offset) const {
    return fmt::format("{}{}_{:x}", obj::format_of(*object_.target).temporary_prefix,
                       to_index(section), offset);
  }

  std::string label_for(SectionId section, int64_t offset) {
    const int64_t inside =
        std::clamp<int64_t>(offset, 0, static_cast<int64_t>(object_.sections[section].size()));
    labels_[section][inside].needs_temporary = true;
    return with_offset(temporary_name(section, inside), offset - inside);
  }

  void directive(std::string_view name, std::string_view operands) {
    text_ += directive_line(name, operands);
  }

  void print_attributes(const obj::Symbol& symbol) {
    text_ += dialect_.symbol(symbol, quoted_if_needed(symbol.name));
  }

  void print_outside_symbol(const obj::Symbol& symbol) {
    if (symbol.kind == obj::SymbolKind::File) {
      return;
    }
    print_attributes(symbol);
    if (symbol.common) {
      directive("comm",
                fmt::format("{}, {}, {}", quoted_if_needed(symbol.name), symbol.size,
                            dialect_.common_alignment_is_logarithm ? std::countr_zero(symbol.value)
                                                                   : symbol.value));
    } else if (symbol.absolute) {
      directive("set", fmt::format("{}, {}", quoted_if_needed(symbol.name), symbol.value));
    }
  }

  /// Defines the labels from the present offset up to `end`.
  void print_labels(uint64_t end) {
    for (auto row = labels_[section_].lower_bound(offset_);
         row != labels_[section_].end() && row->first < end; ++row) {
      const auto define = [&](const std::string& name) {
        text_ += row->first == offset_
                     ? name + ":\n"
                     : fmt::format("\t.set\t{}, .+{}\n", name, row->first - offset_);
      };
      for (const obj::Symbol* symbol : row->second.symbols) {
        text_ += symbol->kind == obj::SymbolKind::Unknown ? "" : "\n";
        print_attributes(*symbol);
        define(quoted_if_needed(symbol->name));
      }
      if (row->second.needs_temporary) {
        define(temporary_name(section_, row->first));
      }
    }
  }

  Decoded relocated_data(const obj::Relocation& field) {
    const std::string target = expression(field, 0);
    switch (field.kind) {
      case RelocationKind::Absolute64:
        return {8, ".quad\t" + target};
      case RelocationKind::Absolute32:
        return {4, ".long\t" + target};
      case RelocationKind::Relative32:
        return {4, ".long\t" + target + " - ."};
      case RelocationKind::ImageRelative32:
        return {4, ".rva\t" + target};
      case RelocationKind::SectionRelative32:
        return {4, ".secrel32\t" + target};
      default:
        fail_unsupported("printing assembly for a relocation in an unknown instruction");
    }
  }

  /// Bytes up to the next label or relocation.
  std::pair<uint64_t, std::string> plain_data(const obj::Section& section) const {
    const auto label = labels_[section_].upper_bound(offset_);
    uint64_t end =
        label == labels_[section_].end() ? section.size() : std::min(label->first, section.size());
    if (next_relocation_ < relocations_.size()) {
      end = std::min(end, relocations_[next_relocation_].offset);
    }
    uint64_t zeros_end = section.bytes.empty() ? end : offset_;
    while (zeros_end < end && section.bytes[zeros_end] == 0) {
      ++zeros_end;
    }
    if (zeros_end == end || zeros_end - offset_ >= shortest_zero_run) {
      return {zeros_end - offset_, fmt::format(".zero\t{}", zeros_end - offset_)};
    }
    const uint64_t count = std::min(end - offset_, bytes_per_line);
    std::string line = ".ascii\t\"";
    for (const uint8_t byte : std::span(section.bytes).subspan(offset_, count)) {
      const bool is_plain = byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\';
      line += is_plain ? std::string(1, static_cast<char>(byte)) : fmt::format("\\{:03o}", byte);
    }
    return {count, line + '"'};
  }

  std::pair<uint64_t, std::string> next_item(const obj::Section& section) {
    if (section.kind == obj::SectionKind::Code) {
      const size_t first_relocation = next_relocation_;
      Decoded decoded = instructions_.disassemble(std::span(section.bytes).subspan(offset_), *this);
      const bool skips_relocation = next_relocation_ < relocations_.size() &&
                                    relocations_[next_relocation_].offset < offset_ + decoded.size;
      if (decoded.size != 0 && !skips_relocation) {
        return {decoded.size, std::move(decoded.text)};
      }
      next_relocation_ = first_relocation;
    }
    if (const obj::Relocation* field = relocation(0)) {
      Decoded data = relocated_data(*field);
      return {data.size, std::move(data.text)};
    }
    return plain_data(section);
  }

  void print_sections() {
    for (const SectionId id : object_.sections.ids()) {
      const obj::Section& section = object_.sections[id];
      text_ += dialect_.section(section);
      directive("balign", std::to_string(section.alignment));
      section_ = id;
      relocations_ = section.relocations;
      std::ranges::stable_sort(relocations_, {}, &obj::Relocation::offset);
      next_relocation_ = 0;
      for (offset_ = 0; offset_ < section.size();) {
        const auto [size, line] = next_item(section);
        print_labels(offset_ + size);
        text_.append("\t").append(line).append("\n");
        offset_ += size;
      }
      print_labels(UINT64_MAX);
      text_ += '\n';
    }
  }

  const obj::Object& object_;
  const InstructionSet& instructions_;
  const Dialect& dialect_;
  IdVector<SectionId, std::map<uint64_t, Labels>> labels_;
  std::string text_;
  SectionId section_ = SectionId::None;
  uint64_t offset_ = 0;
  /// The present section's, in order.
  std::vector<obj::Relocation> relocations_;
  size_t next_relocation_ = 0;
};

}  // namespace

std::string print_assembly(const obj::Object& object, const InstructionSet& instructions) {
  return Printer(object, instructions).run();
}

}  // namespace kit::assembly
