// Appends DWARF's kinds of field to a section, or to a piece of one.
#pragma once

#include <cstdint>
#include <string_view>

#include "kit/debug/bytes.h"
#include "kit/debug/dwarf.h"
#include "kit/debug/dwarf_codes.h"

namespace kit::debug {

struct SectionWriter : SectionContents {
  /// A one-byte number, or an enumerator from dwarf_codes.h.
  template <typename Code>
  void byte(Code code) {
    bytes.push_back(static_cast<uint8_t>(code));
  }
  void fixed(uint64_t value, unsigned size) { append_little_endian(bytes, value, size); }
  void number(uint64_t value) { append_unsigned_leb(bytes, value); }
  void signed_number(int64_t value) { append_signed_leb(bytes, value); }
  /// Stops at a zero byte, which would end the string for every reader.
  void string(std::string_view text) {
    text = text.substr(0, text.find('\0'));
    bytes.insert(bytes.end(), text.begin(), text.end());
    bytes.push_back(0);
  }
  void address(Anchor symbol, uint64_t addend) {
    references.push_back({bytes.size(), addend, symbol});
    fixed(0, address_size);
  }
  void offset_into(DwarfSection section, uint64_t offset) {
    references.push_back({bytes.size(), offset, Anchor::None, section});
    fixed(0, offset_size);
  }
  void append(const SectionContents& piece) {
    for (Reference reference : piece.references) {
      reference.offset += bytes.size();
      references.push_back(reference);
    }
    bytes.insert(bytes.end(), piece.bytes.begin(), piece.bytes.end());
  }

  /// Leaves room for a four-byte field that is known later, and returns where.
  size_t reserve_field() {
    fixed(0, offset_size);
    return bytes.size() - offset_size;
  }
  void fill_field(size_t field, uint64_t value) {
    for (unsigned index = 0; index < offset_size; ++index) {
      bytes[field + index] = static_cast<uint8_t>(value >> (8 * index));
    }
  }
  /// Fills the field with the number of bytes that follow it.
  void fill_length(size_t field) { fill_field(field, bytes.size() - field - offset_size); }
};

}  // namespace kit::debug
