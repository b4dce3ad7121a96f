// Data. An object is an array of bytes, or a struct of such arrays and the pointers between them.
#include <fmt/core.h>

#include <algorithm>

#include "kit/arch/csource/unit.h"
#include "kit/support/file.h"

namespace kit::arch::csource {

namespace {

constexpr size_t bytes_per_line = 16;
constexpr size_t text_per_line = 72;
/// Compilers read a string far faster than a list of numbers.
constexpr size_t longest_list = 1024;

/// Bytes [begin, end) of the data, as an initialiser.
std::string bytes_initialiser(const ir::DataDefinition& data, uint64_t begin, uint64_t end) {
  std::string_view bytes = as_text(data.bytes);
  bytes = bytes.substr(std::min<uint64_t>(begin, bytes.size()), end - begin);
  bytes = bytes.substr(0, bytes.find_last_not_of('\0') + 1);
  if (bytes.empty()) {
    return "{0}";
  }
  const auto is_text = [](char byte) { return (byte >= ' ' && byte <= '~') || byte == '\n'; };
  const bool is_string =
      bytes.size() > longest_list || (data.alignment == 1 && std::ranges::all_of(bytes, is_text));
  const size_t step = is_string ? text_per_line : bytes_per_line;
  std::string text;
  for (size_t offset = 0; offset < bytes.size(); offset += step) {
    text += bytes.size() > step ? "\n    " : "";
    if (is_string) {
      text += string_literal(bytes.substr(offset, step));
      continue;
    }
    for (const char byte : bytes.substr(offset, step)) {
      text += fmt::format("{},", static_cast<uint8_t>(byte));
    }
  }
  return is_string ? text : "{" + text.substr(0, text.size() - 1) + "}";
}

/// Visits each run of bytes as (begin, end, null), and each pointer as (begin, end, pointer).
template <typename Visitor>
void for_each_piece(const ir::DataDefinition& data, uint64_t pointer_size, Visitor visit) {
  uint64_t offset = 0;
  for (const ir::DataRelocation& pointer : data.relocations) {
    if (pointer.offset > offset) {
      visit(offset, pointer.offset, nullptr);
    }
    offset = pointer.offset + pointer_size;
    visit(pointer.offset, offset, &pointer);
  }
  if (offset < data.size) {
    visit(offset, data.size, nullptr);
  }
}

}  // namespace

std::string Unit::record_of(const ir::DataDefinition& data) const {
  std::string members;
  bool is_packed = false;
  for_each_piece(data, module.pointer_size(),
                 [&](uint64_t begin, uint64_t end, const ir::DataRelocation* pointer) {
                   is_packed = is_packed || end % module.pointer_size() != 0;
                   members += pointer != nullptr
                                  ? fmt::format("  ptr at{};\n", begin)
                                  : fmt::format("  u8 at{}[{}];\n", begin, end - begin);
                 });
  return fmt::format("struct {} {{\n{}}}{};\n", entries_[data.symbol].name, members,
                     is_packed ? " __attribute__((packed))" : "");
}

std::string Unit::data_declarator(const ir::DataDefinition& data) const {
  const std::string& own_name = entries_[data.symbol].name;
  const bool is_record = !data.relocations.empty();
  const uint32_t alignment = std::max(data.alignment, is_record ? module.pointer_size() : 1);
  const std::string qualifiers = (alignment > 1 ? fmt::format("_Alignas({}) ", alignment) : "") +
                                 (data.read_only ? "const " : "");
  return is_record
             ? fmt::format("{}struct {} {}", qualifiers, own_name, own_name)
             : fmt::format("{}u8 {}[{}]", qualifiers, own_name, std::max<uint64_t>(data.size, 1));
}

std::string Unit::data_declaration(ir::SymbolId id) {
  const ir::DataDefinition* data = entries_[id].data;
  if (data == nullptr) {
    const ir::DataDefinition* original = entries_[definition_of(id)].data;
    return fmt::format(
        "{}u8 {}[{}]{};\n", storage_class(id, false), entries_[id].name,
        original == nullptr ? "" : std::to_string(std::max<uint64_t>(original->size, 1)),
        attributes(id));
  }
  // Only an object that holds pointers can be needed before it is defined. The rest come first.
  if (data->relocations.empty()) {
    const bool is_zero = std::ranges::all_of(data->bytes, [](uint8_t byte) { return byte == 0; });
    const bool is_common = module.symbol(id).linkage == ir::Linkage::Common;
    return storage_class(id, true) + data_declarator(*data) + attributes(id) +
           (is_zero && (is_common || is_internal(id))
                ? ";\n"
                : " = " + bytes_initialiser(*data, 0, data->size) + ";\n");
  }
  return record_of(*data) + storage_class(id, false) + data_declarator(*data) + attributes(id) +
         ";\n";
}

std::string Unit::data_definition(const ir::DataDefinition& data) {
  if (data.relocations.empty()) {
    return "";
  }
  std::string values;
  for_each_piece(data, module.pointer_size(),
                 [&](uint64_t begin, uint64_t end, const ir::DataRelocation* pointer) {
                   values += "  ";
                   if (pointer == nullptr) {
                     values += bytes_initialiser(data, begin, end);
                   } else if (pointer->label != ir::LabelId::None) {
                     values += fmt::format("(ptr){}", to_index(pointer->label) + pointer->addend);
                   } else {
                     values += address(pointer->symbol, pointer->addend);
                   }
                   values += ",\n";
                 });
  return fmt::format("{}{} = {{\n{}}};\n", storage_class(data.symbol, true), data_declarator(data),
                     values);
}

}  // namespace kit::arch::csource
