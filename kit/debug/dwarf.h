// Writes DWARF 5 for one module, from what its front end said and where its code ended up.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "kit/ir/debug_info.h"
#include "kit/ir/module.h"

namespace kit::debug {

/// The caller's number for a symbol, which comes back in a `Reference`.
enum class Anchor : uint32_t { None };

/// The code from `offset`, up to the next row's, came from `location`.
struct LineRow {
  uint32_t offset = 0;
  SourceLocation location;
};

struct FunctionCode {
  ir::SymbolId symbol = ir::SymbolId::None;
  SourceLocation location;
  /// It begins `start` bytes past `section`.
  Anchor section = Anchor::None;
  uint64_t start = 0;
  uint32_t size = 0;
  /// In order, the first at offset 0, and each with some code.
  std::vector<LineRow> rows;
  /// Where the frame is set up and the parameters are in their places.
  uint32_t prologue_size = 0;
  /// Its locals are in the frame throughout, and its scopes' code is in order.
  bool is_unoptimized = false;
};

/// Where a variable is.
struct Home {
  enum class Kind : uint8_t { Unknown, Frame, Static, ThreadLocal };
  Kind kind = Kind::Unknown;
  /// From the canonical frame address.
  int32_t offset = 0;
  Anchor symbol = Anchor::None;
};

struct CodeMap {
  std::vector<FunctionCode> functions;
  /// One for each of the module's variables.
  IdVector<ir::VariableId, Home> homes;
};

enum class DwarfSection : uint8_t { Info, Abbreviations, Lines, Ranges };
inline constexpr std::array<std::string_view, 4> dwarf_section_names = {
    ".debug_info", ".debug_abbrev", ".debug_line", ".debug_rnglists"};

/// A field for the linker: the eight-byte address of `symbol` or, if there is none, a four-byte
/// offset into `section`.
struct Reference {
  uint64_t offset = 0;
  uint64_t addend = 0;
  Anchor symbol = Anchor::None;
  DwarfSection section = DwarfSection::Info;
};

struct SectionContents {
  std::vector<uint8_t> bytes;
  std::vector<Reference> references;
};

/// Indexed by `DwarfSection`.
using Dwarf = std::array<SectionContents, dwarf_section_names.size()>;

/// `module` has debug information.
Dwarf write_dwarf(const ir::Module& module, const CodeMap& code);

}  // namespace kit::debug
