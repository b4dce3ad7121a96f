// Bounds-checked access to the sections of an ELF file that nobody has vouched for.
#pragma once

#include <elf.h>

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kit/obj/bytes.h"
#include "kit/obj/relocation_table.h"

namespace kit::obj::elf {

/// Every member throws a `Failure` that names the file rather than read outside it.
class FileView {
 public:
  /// `bytes` outlive the view. Accepts only 64-bit little-endian files for one of kit's CPUs.
  FileView(std::span<const uint8_t> bytes, std::string_view name);

  const Elf64_Ehdr& header() const { return header_; }
  const RelocationTable& relocations() const { return *relocations_; }
  std::span<const Elf64_Shdr> sections() const { return sections_; }

  const Elf64_Shdr& section(uint64_t index) const;
  /// The first section of this type, or null.
  const Elf64_Shdr* find_section(uint32_t type) const;
  std::span<const uint8_t> contents(const Elf64_Shdr& section) const;
  std::span<const uint8_t> section_names() const;

  /// The string that starts at `offset` of a string table.
  std::string_view string_at(std::span<const uint8_t> strings, uint64_t offset) const;

  template <typename Record>
  Record record_at(std::span<const uint8_t> table, uint64_t offset) const {
    if (offset > table.size() || table.size() - offset < sizeof(Record)) {
      reject("a record lies outside its table");
    }
    return load<Record>(table.data() + offset);
  }

  template <typename Record>
  Record element(std::span<const uint8_t> table, uint32_t index) const {
    return record_at<Record>(table, uint64_t{index} * sizeof(Record));
  }

  [[noreturn]] void reject(std::string_view reason) const;
  [[noreturn]] void reject_unsupported(std::string_view feature) const;

 private:
  void read_header();
  void read_section_headers();

  std::span<const uint8_t> bytes_;
  std::string name_;
  Elf64_Ehdr header_{};
  const RelocationTable* relocations_ = nullptr;
  std::vector<Elf64_Shdr> sections_;
};

}  // namespace kit::obj::elf
