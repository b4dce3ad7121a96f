// Prints an object as assembly. It goes over everything twice: first to learn which places need
// labels, then for the text.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "kit/asm/cursor.h"
#include "kit/asm/instruction_set.h"
#include "kit/asm/section_spelling.h"
#include "kit/support/diagnostic.h"

namespace kit::assembly {

using obj::RelocationKind;
using obj::SectionId;

namespace {

constexpr size_t bytes_per_line = 48;
constexpr size_t shortest_zero_run = 8;

// Indexed by the object's enums.
constexpr std::string_view type_names[] = {
    "", "function", "object", "tls_object", "", "gnu_indirect_function", ""};
constexpr std::string_view binding_names[] = {"", "globl", "weak"};
constexpr std::string_view visibility_names[] = {"", "hidden", "protected"};

std::string quoted_if_needed(std::string_view name) {
  const bool is_plain = !name.empty() && std::ranges::all_of(name, is_word_character) &&
                        name[0] != '$' && (name[0] < '0' || name[0] > '9');
  return is_plain ? std::string(name) : fmt::format("\"{}\"", name);
}

std::string with_offset(std::string name, int64_t offset) {
  return offset == 0 ? std::move(name) : fmt::format("{}{:+}", name, offset);
}

class Printer final : public Symbolizer {
 public:
  Printer(const obj::Object& object, const InstructionSet& instructions)
      : object_(object), instructions_(instructions), labels_(object.sections.limit(), {}) {}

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
    directive("section", fmt::format(".note.GNU-stack,\"{}\",%progbits",
                                     object_.needs_executable_stack ? "x" : ""));
    return std::move(text_);
  }

  bool is_for_reassembly() const override { return true; }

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

  static std::string temporary_name(SectionId section, uint64_t offset) {
    return fmt::format(".L{}_{:x}", to_index(section), offset);
  }

  std::string label_for(SectionId section, int64_t offset) {
    const int64_t inside =
        std::clamp<int64_t>(offset, 0, static_cast<int64_t>(object_.sections[section].size()));
    labels_[section][inside].needs_temporary = true;
    return with_offset(temporary_name(section, inside), offset - inside);
  }

  void directive(std::string_view name, std::string_view operands) {
    text_.append("\t.").append(name).append("\t").append(operands).append("\n");
  }

  void print_attributes(const obj::Symbol& symbol) {
    const std::string name = quoted_if_needed(symbol.name);
    for (const std::string_view attribute :
         {binding_names[to_index(symbol.binding)], visibility_names[to_index(symbol.visibility)]}) {
      if (!attribute.empty()) {
        directive(attribute, name);
      }
    }
    if (const std::string_view type = type_names[to_index(symbol.kind)]; !type.empty()) {
      directive("type", fmt::format("{}, %{}", name, type));
    }
    if (symbol.size != 0 && !symbol.common) {
      directive("size", fmt::format("{}, {}", name, symbol.size));
    }
  }

  void print_outside_symbol(const obj::Symbol& symbol) {
    if (symbol.kind == obj::SymbolKind::File) {
      return;
    }
    print_attributes(symbol);
    if (symbol.common) {
      directive("comm", fmt::format("{}, {}, {}", quoted_if_needed(symbol.name), symbol.size,
                                    symbol.value));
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
      const SectionSpelling& spelling = section_spellings[to_index(section.kind)];
      directive("section", fmt::format("{},\"{}\",%{}", quoted_if_needed(section.name),
                                       spelling.flags, spelling.type));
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
