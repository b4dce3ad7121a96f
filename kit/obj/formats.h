// The formats of native objects, behind one interface.
//
// An `Object` for a Mach-O or COFF target holds what its file does: symbols have their prefix,
// sections have the format's names, and thread-locals have their descriptors. Only relocations are
// neutral: each has its addend beside it, and a field of zeros.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kit/obj/object.h"

namespace kit::obj {

struct UsualSection {
  std::string_view name;
  SectionKind kind;
};

/// Where a compiler puts each sort of definition.
struct UsualSections {
  UsualSection code;
  UsualSection constants;
  UsualSection relocated_constants;
  UsualSection data;
  UsualSection zeros;
  UsualSection thread_data;
  UsualSection thread_zeros;
  UsualSection constructors;
  UsualSection destructors;
  /// Holds DWARF's call frame entries, if the format has them.
  UsualSection call_frames;
};

/// How a section of constructors or destructors shows when it runs.
enum class PriorityStyle : uint8_t {
  /// Its name ends in the priority.
  Ascending,
  /// Its name ends in the priority's distance from the default, and it is read backwards.
  Descending,
  /// There is one section, so priorities count only within an object.
  None,
};

struct DllSymbols {
  std::vector<SymbolId> imported;
  std::vector<SymbolId> exported;
};

struct Format {
  std::string_view name;
  UsualSections sections;
  PriorityStyle priorities;
  /// A label that starts with this, or with `.L`, is only for the assembler.
  std::string_view temporary_prefix;

  bool (*recognises)(std::span<const uint8_t> bytes);
  /// The result keeps no reference to `bytes`, every id in it is valid, and every relocation's
  /// field lies inside its section. Anything else is a `Failure` that begins with `name`.
  Object (*read)(std::span<const uint8_t> bytes, std::string_view name);
  std::vector<uint8_t> (*write)(const Object& object);
  /// The format's name for a relocation of this section.
  std::string_view (*relocation_name)(const Object& object, const Section& section,
                                      const Relocation& relocation);
  /// Adds what generated code takes for granted, such as a GOT. May be null.
  void (*complete)(Object& object, const DllSymbols& dll_symbols);

  bool is_temporary(std::string_view symbol) const {
    return symbol.starts_with(".L") || symbol.starts_with(temporary_prefix);
  }
};

/// Throws a `Failure` if the target has no native objects.
const Format& format_of(const abi::Target& target);
/// Null if the bytes do not begin as an object of any format does.
const Format* find_format(std::span<const uint8_t> bytes);

/// See `Format::read`.
Object read_object(std::span<const uint8_t> bytes, std::string_view name);
std::vector<uint8_t> write_object(const Object& object);

}  // namespace kit::obj
