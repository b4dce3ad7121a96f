// The records of a Mach-O file, and what the files of this folder share.
#pragma once

#include <cstdint>
#include <span>

#include "kit/obj/macho/format.h"

namespace kit::obj::macho {

inline constexpr uint32_t magic = 0xfeedfacf;
inline constexpr uint32_t object_file_type = 1;
inline constexpr size_t name_size = 16;

struct Header {
  uint32_t magic;
  uint32_t cpu_type;
  uint32_t cpu_subtype;
  uint32_t file_type;
  uint32_t command_count;
  uint32_t commands_size;
  uint32_t flags;
  uint32_t reserved;
};

enum class CommandType : uint32_t {
  SymbolTable = 0x02,
  SymbolGroups = 0x0b,
  Segment = 0x19,
  BuildVersion = 0x32,
};

struct Command {
  CommandType type;
  uint32_t size;
};

/// Its sections follow it.
struct SegmentCommand {
  Command command;
  char name[name_size];
  uint64_t address;
  uint64_t size;
  uint64_t file_offset;
  uint64_t file_size;
  uint32_t most_protection;
  uint32_t first_protection;
  uint32_t section_count;
  uint32_t flags;
};

struct SectionHeader {
  char name[name_size];
  char segment[name_size];
  uint64_t address;
  uint64_t size;
  uint32_t offset;
  uint32_t alignment_log2;
  uint32_t relocations_offset;
  uint32_t relocation_count;
  uint32_t flags;
  uint32_t reserved[3];
};

struct BuildVersionCommand {
  Command command;
  uint32_t platform;
  uint32_t oldest_system;
  uint32_t sdk;
  uint32_t tool_count;
};

struct SymbolTableCommand {
  Command command;
  uint32_t symbols_offset;
  uint32_t symbol_count;
  uint32_t strings_offset;
  uint32_t strings_size;
};

struct SymbolGroupsCommand {
  struct Group {
    uint32_t first;
    uint32_t count;
  };
  Command command;
  Group local;
  Group defined;
  Group undefined;
  /// The tables that only a linked file has.
  uint32_t unused[12];
};

struct SymbolEntry {
  enum Type : uint8_t {
    Undefined = 0x00,
    External = 0x01,
    Absolute = 0x02,
    InSection = 0x0e,
    PlaceMask = 0x0e,
    PrivateExternal = 0x10,
    DebuggerMask = 0xe0,
  };
  enum Description : uint16_t { WeakReference = 0x40, WeakDefinition = 0x80 };
  /// Where the description of a common symbol has the logarithm of its alignment, in four bits.
  static constexpr unsigned common_alignment_bit = 8;
  static constexpr unsigned largest_common_alignment_log2 = 15;

  uint32_t name;
  uint8_t type;
  /// From 1.
  uint8_t section;
  uint16_t description;
  /// An address; or the size of a common symbol.
  uint64_t value;
};

struct RelocationEntry {
  uint32_t offset;
  /// A symbol's index if `is_external`, else a section's number.
  uint32_t target : 24;
  uint32_t is_relative : 1;
  uint32_t size_log2 : 2;
  uint32_t is_external : 1;
  uint32_t type : 4;
};
inline constexpr unsigned relocation_target_width = 24;
/// On both CPUs: the field holds an address.
inline constexpr uint8_t unsigned_type = 0;

struct RelocationType {
  uint8_t number;
  std::string_view name;
  RelocationKind kind;
  bool is_relative;
  /// The bytes of an x86-64 instruction that follow the field.
  uint8_t trailing = 0;
};

struct Cpu {
  const abi::Target* target;
  uint32_t type;
  uint32_t subtype;
  /// The first row that fits is the one written or read.
  std::span<const RelocationType> relocations;
  std::string_view unsigned_name;
  /// Its symbol is subtracted from that of the unsigned relocation after it.
  RelocationType subtractor;
  /// Its target is the addend of the next relocation. With none, fields hold their addends, and
  /// count from their own end.
  const RelocationType* addend;
};

std::span<const Cpu> all_cpus();
const Cpu& cpu_of(const abi::Target& target);
/// Null for a relocation that is made of unsigned ones, or that the format lacks.
const RelocationType* find_type(const Cpu& cpu, const Section& section,
                                const Relocation& relocation);

Object read_object(std::span<const uint8_t> bytes, std::string_view name);
std::vector<uint8_t> write_object(const Object& object);
void complete(Object& object, const DllSymbols& dll_symbols);

}  // namespace kit::obj::macho
