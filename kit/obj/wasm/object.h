// A relocatable WebAssembly object, in the format of the tool conventions that wasm-ld reads.
//
// It is a valid module whose memory, table and stack pointer are imported. A custom section
// `linking` holds its symbols, and `reloc.*` sections list the numbers that the linker must change.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kit/obj/wasm/module.h"

namespace kit::obj::wasm {

inline constexpr std::string_view linking_section = "linking";
inline constexpr std::string_view relocation_section_prefix = "reloc.";
inline constexpr uint32_t linking_version = 2;

// The values of these four are the numbers of the format.
enum class LinkingPart : uint8_t { Segments = 5, Constructors = 6, Symbols = 8 };
enum class SymbolKind : uint8_t { Function, Data, Global, Section, Tag, Table };
/// Bit positions.
enum class SymbolFlag : uint8_t {
  Weak = 0,
  Local = 1,
  Hidden = 2,
  Undefined = 4,
  ExplicitName = 6,
  NoStrip = 7,
};
/// The kinds that kit writes. One in code is a LEB128 of five bytes, and one in data is an i32.
enum class RelocationKind : uint8_t {
  FunctionIndex = 0,
  FunctionAddressInCode = 1,
  FunctionAddressInData = 2,
  DataAddressInCode = 4,
  DataAddressInData = 5,
  TypeIndex = 6,
  GlobalIndex = 7,
};

constexpr uint32_t bit(SymbolFlag flag) {
  return 1U << static_cast<unsigned>(flag);
}

struct Relocation {
  RelocationKind kind = RelocationKind::FunctionIndex;
  uint32_t offset = 0;
  /// The index of a symbol, or of a type for `TypeIndex`.
  uint32_t target = 0;
  int32_t addend = 0;
};

/// Bytes, and the relocations in them in order of offset.
struct Chunk {
  std::vector<uint8_t> bytes;
  std::vector<Relocation> relocations;
};

struct Symbol {
  std::string name;
  SymbolKind kind = SymbolKind::Function;
  uint32_t flags = 0;
  /// In an `Object`: which of its functions or segments it is, or the type of an undefined
  /// function. From `read_symbols`: its index in the module, or that of its segment.
  uint32_t index = 0;

  bool has(SymbolFlag flag) const { return (flags & bit(flag)) != 0; }
};

struct FunctionBody {
  uint32_t type = 0;
  /// The declarations of locals, then the instructions.
  Chunk code;
};

/// Each holds one data symbol, so that the linker can drop those that nothing uses.
struct Segment {
  std::string name;
  uint32_t alignment = 1;
  Chunk contents;
};

struct Constructor {
  uint32_t priority = 0;
  uint32_t symbol = 0;
};

/// Its only kind of global is an undefined, mutable i32.
struct Object {
  std::vector<FunctionType> types;
  std::vector<Symbol> symbols;
  std::vector<FunctionBody> functions;
  std::vector<Segment> segments;
  std::vector<Constructor> constructors;
};

std::vector<uint8_t> write_object(const Object& object);

// Reading anyone's object. Both give nothing for a linked module, and throw a `Failure` that gives
// the offset if the sections are malformed.

std::vector<Symbol> read_symbols(const Module& module);
/// Those of code and data, with offsets from the start of the file. They may be of any kind.
std::vector<Relocation> read_relocations(const Module& module);
/// As the tool conventions name it.
std::string_view spelling(RelocationKind kind);

}  // namespace kit::obj::wasm
