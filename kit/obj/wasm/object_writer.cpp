// Writes a relocatable object. Each relocated number gets the value that it would have if the
// object were linked alone, so that the object is a valid module too.
#include <algorithm>
#include <bit>

#include "kit/obj/wasm/leb128.h"
#include "kit/obj/wasm/object.h"
#include "kit/support/bits.h"
#include "kit/support/diagnostic.h"
#include "kit/support/id.h"

namespace kit::obj::wasm {

namespace {

using Bytes = std::vector<uint8_t>;

constexpr std::string_view import_module = "env";
/// Slot 0 of the table stays empty, as a null pointer.
constexpr uint32_t first_table_slot = 1;
/// What kit's code may use beyond the first release of WebAssembly.
constexpr std::string_view features[] = {"bulk-memory", "mutable-globals", "nontrapping-fptoint",
                                         "sign-ext"};

void append_sized(Bytes& bytes, const auto& contents) {
  append_unsigned(bytes, contents.size());
  bytes.insert(bytes.end(), contents.begin(), contents.end());
}

void append_word(Bytes& bytes, uint32_t word) {
  for (size_t index = 0; index < sizeof word; ++index) {
    bytes.push_back(static_cast<uint8_t>(word >> (8 * index)));
  }
}

void append_types(Bytes& bytes, const std::vector<ValueType>& types) {
  append_unsigned(bytes, types.size());
  for (const ValueType type : types) {
    append_unsigned(bytes, to_index(type));
  }
}

/// What starts an active segment of the only memory or table.
void append_segment_start(Bytes& bytes, uint32_t position) {
  bytes.push_back(0);
  append_unsigned(bytes, info(Opcode::I32Const).code);
  append_signed(bytes, static_cast<int32_t>(position));
  append_unsigned(bytes, info(Opcode::End).code);
}

Bytes starting_with_count(size_t count) {
  Bytes bytes;
  append_unsigned(bytes, count);
  return bytes;
}

bool has_addend(RelocationKind kind) {
  return kind == RelocationKind::DataAddressInCode || kind == RelocationKind::DataAddressInData;
}

class Writer {
 public:
  explicit Writer(const Object& object) : object_(object), slots_(object.symbols.size()) {}

  Bytes write() {
    place_segments();
    number_symbols();
    const Chunk code = code_section();
    const Chunk data = data_section();
    file_.assign(magic.begin(), magic.end());
    append_word(file_, binary_version);
    add_section(SectionId::Type, type_section());
    add_section(SectionId::Import, import_section());
    add_section(SectionId::Function, function_section());
    if (!table_.empty()) {
      add_section(SectionId::Element, element_section());
    }
    const uint32_t code_index = add_section(SectionId::Code, code.bytes);
    const uint32_t data_index = add_section(SectionId::Data, data.bytes);
    add_custom_section(linking_section, linking());
    add_relocations("CODE", code_index, code.relocations);
    add_relocations("DATA", data_index, data.relocations);
    add_custom_section("target_features", feature_list());
    return std::move(file_);
  }

 private:
  void place_segments() {
    for (const Segment& segment : object_.segments) {
      data_size_ = align_up(data_size_, segment.alignment);
      addresses_.push_back(static_cast<uint32_t>(data_size_));
      data_size_ += segment.contents.bytes.size();
    }
  }

  /// Imports come first among functions, so they are counted before the rest are numbered.
  void number_symbols() {
    uint32_t globals = 0;
    for (const Symbol& symbol : object_.symbols) {
      const bool is_import = symbol.has(SymbolFlag::Undefined) && symbol.kind != SymbolKind::Data;
      uint32_t& count = symbol.kind == SymbolKind::Global ? globals : imported_functions_;
      numbers_.push_back(is_import ? count++ : 0);
    }
    import_count_ = globals + imported_functions_;
    for (size_t index = 0; index < numbers_.size(); ++index) {
      if (const Symbol& symbol = object_.symbols[index]; !symbol.has(SymbolFlag::Undefined)) {
        numbers_[index] = symbol.kind == SymbolKind::Data ? addresses_[symbol.index]
                                                          : imported_functions_ + symbol.index;
      }
    }
  }

  uint32_t table_slot(uint32_t symbol) {
    if (slots_[symbol] == 0) {
      slots_[symbol] = first_table_slot + static_cast<uint32_t>(table_.size());
      table_.push_back(numbers_[symbol]);
    }
    return slots_[symbol];
  }

  Bytes encoded_value(const Relocation& relocation) {
    using enum RelocationKind;
    const RelocationKind kind = relocation.kind;
    uint32_t value = relocation.target;
    if (kind == FunctionAddressInCode || kind == FunctionAddressInData) {
      value = table_slot(value);
    } else if (kind != TypeIndex) {
      value = numbers_[value] + relocation.addend;
    }
    Bytes bytes;
    if (kind == FunctionAddressInData || kind == DataAddressInData) {
      append_word(bytes, value);
    } else if (kind == FunctionAddressInCode || kind == DataAddressInCode) {
      append_signed(bytes, static_cast<int32_t>(value), padded_leb_size);
    } else {
      append_unsigned(bytes, value, padded_leb_size);
    }
    return bytes;
  }

  void append_chunk(Chunk& section, const Chunk& chunk) {
    append_sized(section.bytes, chunk.bytes);
    const auto start = static_cast<uint32_t>(section.bytes.size() - chunk.bytes.size());
    for (Relocation relocation : chunk.relocations) {
      relocation.offset += start;
      std::ranges::copy(encoded_value(relocation), section.bytes.begin() + relocation.offset);
      section.relocations.push_back(relocation);
    }
  }

  Chunk code_section() {
    Chunk section{starting_with_count(object_.functions.size())};
    for (const FunctionBody& function : object_.functions) {
      append_chunk(section, function.code);
    }
    return section;
  }

  Chunk data_section() {
    Chunk section{starting_with_count(object_.segments.size())};
    for (size_t index = 0; index < object_.segments.size(); ++index) {
      append_segment_start(section.bytes, addresses_[index]);
      append_chunk(section, object_.segments[index].contents);
    }
    return section;
  }

  Bytes type_section() const {
    Bytes bytes = starting_with_count(object_.types.size());
    for (const FunctionType& type : object_.types) {
      bytes.push_back(function_type_tag);
      append_types(bytes, type.parameters);
      append_types(bytes, type.results);
    }
    return bytes;
  }

  Bytes import_section() const {
    Bytes bytes = starting_with_count(import_count_ + 2);
    const auto import = [&](std::string_view name, ExternalKind kind,
                            std::initializer_list<uint64_t> description) {
      append_sized(bytes, import_module);
      append_sized(bytes, name);
      append_unsigned(bytes, to_index(kind));
      for (const uint64_t number : description) {
        append_unsigned(bytes, number);
      }
    };
    constexpr uint64_t has_no_maximum = 0;
    constexpr uint64_t is_mutable = 1;
    import("__linear_memory", ExternalKind::Memory,
           {has_no_maximum, align_up(data_size_, page_size) / page_size});
    import("__indirect_function_table", ExternalKind::Table,
           {to_index(ValueType::FuncRef), has_no_maximum, first_table_slot + table_.size()});
    for (const Symbol& symbol : object_.symbols) {
      if (symbol.kind == SymbolKind::Global) {
        import(symbol.name, ExternalKind::Global, {to_index(ValueType::I32), is_mutable});
      } else if (symbol.kind == SymbolKind::Function && symbol.has(SymbolFlag::Undefined)) {
        import(symbol.name, ExternalKind::Function, {symbol.index});
      }
    }
    return bytes;
  }

  Bytes function_section() const {
    Bytes bytes = starting_with_count(object_.functions.size());
    for (const FunctionBody& function : object_.functions) {
      append_unsigned(bytes, function.type);
    }
    return bytes;
  }

  Bytes element_section() const {
    Bytes bytes = starting_with_count(1);
    append_segment_start(bytes, first_table_slot);
    append_unsigned(bytes, table_.size());
    for (const uint32_t function : table_) {
      append_unsigned(bytes, function);
    }
    return bytes;
  }

  Bytes symbol_table() const {
    Bytes bytes = starting_with_count(object_.symbols.size());
    for (size_t index = 0; index < object_.symbols.size(); ++index) {
      const Symbol& symbol = object_.symbols[index];
      const bool is_data = symbol.kind == SymbolKind::Data;
      const bool is_defined = !symbol.has(SymbolFlag::Undefined);
      append_unsigned(bytes, to_index(symbol.kind));
      append_unsigned(bytes, symbol.flags);
      if (!is_data) {
        append_unsigned(bytes, numbers_[index]);
      }
      if (is_data || is_defined) {
        append_sized(bytes, symbol.name);
      }
      if (is_data && is_defined) {
        append_unsigned(bytes, symbol.index);
        append_unsigned(bytes, 0);
        append_unsigned(bytes, object_.segments[symbol.index].contents.bytes.size());
      }
    }
    return bytes;
  }

  Bytes linking() const {
    Bytes segments = starting_with_count(object_.segments.size());
    for (const Segment& segment : object_.segments) {
      append_sized(segments, segment.name);
      append_unsigned(segments, std::countr_zero(segment.alignment));
      append_unsigned(segments, 0);
    }
    Bytes constructors = starting_with_count(object_.constructors.size());
    for (const Constructor& constructor : object_.constructors) {
      append_unsigned(constructors, constructor.priority);
      append_unsigned(constructors, constructor.symbol);
    }
    Bytes bytes;
    append_unsigned(bytes, linking_version);
    const auto add_part = [&](LinkingPart part, const Bytes& contents) {
      append_unsigned(bytes, to_index(part));
      append_sized(bytes, contents);
    };
    add_part(LinkingPart::Symbols, symbol_table());
    add_part(LinkingPart::Segments, segments);
    add_part(LinkingPart::Constructors, constructors);
    return bytes;
  }

  static Bytes feature_list() {
    Bytes bytes = starting_with_count(std::size(features));
    for (const std::string_view feature : features) {
      bytes.push_back('+');
      append_sized(bytes, feature);
    }
    return bytes;
  }

  void add_relocations(std::string_view name, uint32_t section,
                       const std::vector<Relocation>& relocations) {
    if (relocations.empty()) {
      return;
    }
    Bytes bytes;
    append_unsigned(bytes, section);
    append_unsigned(bytes, relocations.size());
    for (const Relocation& relocation : relocations) {
      append_unsigned(bytes, to_index(relocation.kind));
      append_unsigned(bytes, relocation.offset);
      append_unsigned(bytes, relocation.target);
      if (has_addend(relocation.kind)) {
        append_signed(bytes, relocation.addend);
      }
    }
    add_custom_section(std::string(relocation_section_prefix).append(name), bytes);
  }

  /// Returns its index in the file.
  uint32_t add_section(SectionId id, const Bytes& contents) {
    if (contents.size() > INT32_MAX) {
      fail_unsupported("a Wasm object with more than 2 GiB of code or data");
    }
    append_unsigned(file_, to_index(id));
    append_sized(file_, contents);
    return section_count_++;
  }

  void add_custom_section(std::string_view name, const Bytes& contents) {
    Bytes named;
    append_sized(named, name);
    named.insert(named.end(), contents.begin(), contents.end());
    add_section(SectionId::Custom, named);
  }

  const Object& object_;
  Bytes file_;
  uint32_t section_count_ = 0;
  uint32_t imported_functions_ = 0;
  uint32_t import_count_ = 0;
  uint64_t data_size_ = 0;
  /// Of each segment.
  std::vector<uint32_t> addresses_;
  /// For each symbol: its index among functions or globals, or its address.
  std::vector<uint32_t> numbers_;
  /// For each symbol: its slot in the table, or 0.
  std::vector<uint32_t> slots_;
  std::vector<uint32_t> table_;
};

}  // namespace

std::vector<uint8_t> write_object(const Object& object) {
  return Writer(object).write();
}

}  // namespace kit::obj::wasm
