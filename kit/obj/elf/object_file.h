// Relocatable ELF files (64-bit, little-endian), to and from the object model.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "kit/obj/object.h"

namespace kit::obj::elf {

/// Adds `.note.GNU-stack`, and leaves out `.L` symbols that no relocation uses.
std::vector<uint8_t> write_object(const Object& object);

/// The result keeps no reference to `bytes`, every id in it is valid, and every relocation's field
/// lies inside its section. Anything else is a `Failure` that begins with `name`.
Object read_object(std::span<const uint8_t> bytes, std::string_view name);

/// Reads the sections, without their contents, and the symbols of any kind of ELF file. In a
/// linked file a symbol's `value` is its address.
Object read_symbols(std::span<const uint8_t> bytes, std::string_view name, bool dynamic = false);

enum class FileKind : uint8_t { Relocatable, Executable, Shared };

struct Identity {
  FileKind kind;
  abi::Architecture architecture;
  /// The header's `e_flags`.
  uint32_t flags;
};

bool is_elf(std::span<const uint8_t> bytes);
/// Throws a `Failure` unless this is an ELF file for one of kit's CPUs.
Identity identify(std::span<const uint8_t> bytes, std::string_view name);

}  // namespace kit::obj::elf
