// A WebAssembly module as its binary format describes it. Code and data stay in the file's bytes.
//
// Every `offset` here counts from the start of the file, for messages.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kit/obj/wasm/opcode.h"

namespace kit::obj::wasm {

inline constexpr std::string_view magic{"\0asm", 4};
inline constexpr uint32_t binary_version = 1;
inline constexpr uint64_t page_size = 65536;
inline constexpr uint32_t most_pages = 65536;
/// The byte that starts a function type, and the type of a block that takes and gives nothing.
inline constexpr uint8_t function_type_tag = 0x60;
inline constexpr uint8_t empty_block_type = 0x40;

enum class SectionId : uint8_t {
  Custom,
  Type,
  Import,
  Function,
  Table,
  Memory,
  Global,
  Export,
  Start,
  Element,
  Code,
  Data,
  DataCount,
};

/// The values are the bytes of the binary format.
enum class ExternalKind : uint8_t { Function, Table, Memory, Global };

/// As the text format spells it: `func`, `table`, `memory` or `global`.
std::string_view spelling(ExternalKind kind);

/// A part of `Module::bytes`.
struct Range {
  uint32_t offset = 0;
  uint32_t size = 0;
};

struct FunctionType {
  std::vector<ValueType> parameters;
  std::vector<ValueType> results;

  bool operator==(const FunctionType&) const = default;
};

/// For messages: `(i32, f64) -> (i64)`.
std::string describe(const FunctionType& type);

struct Limits {
  uint32_t minimum = 0;
  std::optional<uint32_t> maximum;
};

/// The first instruction of an initialiser. A valid one has no other.
struct ConstantExpression {
  Opcode opcode = Opcode::End;
  /// The constant's bits, the index of a global or function, or the `ValueType` of `ref.null`.
  uint64_t value = 0;
  /// Without the final `end`.
  uint32_t instruction_count = 0;
  uint32_t offset = 0;
};

struct LocalGroup {
  uint32_t count;
  ValueType type;
};

struct Function {
  uint32_t type = 0;
  uint32_t offset = 0;
  std::vector<LocalGroup> locals;
  /// The instructions, with their final `end`. Empty for an import.
  Range code;
  /// From the `name` section, or empty.
  std::string name;
};

struct Table {
  ValueType type = ValueType::FuncRef;
  Limits limits;
  uint32_t offset = 0;
};

struct Memory {
  /// In pages.
  Limits limits;
  uint32_t offset = 0;
};

struct Global {
  ValueType type = ValueType::I32;
  bool is_mutable = false;
  /// Empty for an import.
  ConstantExpression initial;
};

struct Import {
  std::string module;
  std::string name;
  ExternalKind kind = ExternalKind::Function;
  /// Into the module's list of that kind, which holds its type.
  uint32_t index = 0;
  uint32_t offset = 0;
};

struct Export {
  std::string name;
  ExternalKind kind = ExternalKind::Function;
  uint32_t index = 0;
  uint32_t offset = 0;
};

enum class SegmentMode : uint8_t { Active, Passive, Declarative };

struct ElementSegment {
  SegmentMode mode = SegmentMode::Active;
  ValueType type = ValueType::FuncRef;
  /// Where an active segment goes.
  uint32_t table = 0;
  ConstantExpression start;
  /// A bare function index is kept as a `ref.func`.
  std::vector<ConstantExpression> items;
  uint32_t offset = 0;
};

struct DataSegment {
  SegmentMode mode = SegmentMode::Active;
  /// Where an active segment goes.
  uint32_t memory = 0;
  ConstantExpression start;
  Range contents;
  uint32_t offset = 0;
};

struct Section {
  SectionId id = SectionId::Custom;
  /// Of a custom section.
  std::string name;
  /// What follows the size, or a custom section's name.
  Range contents;
};

struct Module {
  /// The file's name, for messages.
  std::string path;
  std::vector<uint8_t> bytes;
  /// All of them, custom ones too, in the file's order.
  std::vector<Section> sections;

  std::vector<FunctionType> types;
  std::vector<Import> imports;
  /// The four index spaces. Imports come first in each.
  std::vector<Function> functions;
  std::vector<Table> tables;
  std::vector<Memory> memories;
  std::vector<Global> globals;
  std::array<uint32_t, 4> import_counts{};
  std::vector<Export> exports;
  std::optional<uint32_t> start;
  uint32_t start_offset = 0;
  std::vector<ElementSegment> elements;
  std::vector<DataSegment> data;
  std::optional<uint32_t> data_count;

  uint32_t imported(ExternalKind kind) const { return import_counts[static_cast<size_t>(kind)]; }
  std::span<const uint8_t> bytes_of(Range range) const {
    return std::span(bytes).subspan(range.offset, range.size);
  }
  /// Only a validated module's indices are in range.
  const FunctionType& type_of_function(uint32_t index) const {
    return types[functions[index].type];
  }
};

/// For messages: the name in quotes, with control characters escaped.
std::string quote_name(std::string_view name);
/// For messages: `function 3`, and then its name if it has one.
std::string describe_function(const Module& module, uint32_t index);

inline bool is_module(std::span<const uint8_t> bytes) {
  const std::string_view text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  return text.starts_with(magic);
}

/// Reads the sections of a module or an object. It leaves instructions to `Reader`, and types and
/// indices to validation. Throws a `Failure` that gives the offset.
Module decode(std::span<const uint8_t> bytes, std::string path);

}  // namespace kit::obj::wasm
