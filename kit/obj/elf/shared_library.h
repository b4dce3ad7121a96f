// The dynamic symbols of a shared library, read on demand through its own hash table.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "kit/obj/elf/file_view.h"
#include "kit/obj/elf/format.h"

namespace kit::obj::elf {

struct SharedSymbol {
  std::string_view name;
  /// Empty if it has none.
  std::string_view version;
  SymbolKind kind = SymbolKind::Unknown;
  Binding binding = Binding::Global;
  uint64_t address = 0;
  uint64_t size = 0;
  /// What a copy of it must be aligned to.
  uint32_t alignment = 1;
};

/// Opening one touches only the pages of its headers. Any member may throw a `Failure`.
class SharedLibrary {
 public:
  /// `bytes` outlive the library and every name that it returns.
  SharedLibrary(std::span<const uint8_t> bytes, std::string_view name);

  /// Empty if it has none.
  std::string_view soname() const { return soname_; }
  /// The sonames of the libraries that it needs.
  std::span<const std::string_view> dependencies() const { return dependencies_; }
  /// The definition of `name` with this version or, if `version` is empty, with its default one.
  std::optional<SharedSymbol> find(std::string_view name, std::string_view version = {}) const;
  /// The data symbols at `address`, in their default versions.
  std::vector<SharedSymbol> data_at(uint64_t address) const;
  /// The symbols that it needs from elsewhere.
  std::vector<SharedSymbol> imports() const;

 private:
  void read_dynamic_section();
  void read_version_names();
  uint32_t symbol_count() const { return symbols_.size() / sizeof(Elf64_Sym); }
  uint16_t version_of(uint32_t index) const;
  SharedSymbol describe(uint32_t index) const;
  bool defines(uint32_t index, std::string_view name, std::string_view version) const;
  uint32_t find_by_hash(std::string_view name, std::string_view version) const;

  FileView file_;
  std::string_view soname_;
  std::vector<std::string_view> dependencies_;
  std::span<const uint8_t> symbols_;
  std::span<const uint8_t> names_;
  std::span<const uint8_t> versions_;
  std::span<const uint8_t> hash_table_;
  GnuHashHeader hash_header_{};
  /// By version index.
  std::vector<std::string_view> version_names_;
};

}  // namespace kit::obj::elf
