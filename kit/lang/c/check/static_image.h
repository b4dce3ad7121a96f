// The bytes and pointers of a static object, built up as its initialiser is read.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "kit/lang/c/tree/expression.h"
#include "kit/lang/c/tree/unit.h"

namespace kit::lang::c {

class StaticImage {
 public:
  explicit StaticImage(Unit& unit) : unit_(unit) {}

  /// Overrides whatever is there. Reports a value that is not constant.
  void write(const InitialValue& initial);
  /// A copy in the present tree.
  const StaticData* finish(uint64_t size);

 private:
  void clear(uint64_t offset, uint64_t size);
  void write_value(uint64_t offset, Type type, const Expr& value);
  void write_bytes(uint64_t offset, std::span<const uint8_t> bytes, Place place);
  void write_number(uint64_t offset, uint64_t size, UInt128 bits, Place place);
  void write_bit_field(uint64_t offset, ir::BitField field, UInt128 bits, Place place);
  void write_object(uint64_t offset, const StaticData& data, Place place);
  void write_address(uint64_t offset, Type type, const Expr& value);
  void grow(uint64_t size, Place place);

  Unit& unit_;
  std::vector<uint8_t> bytes_;
  std::map<uint64_t, StaticPointer> pointers_;
};

}  // namespace kit::lang::c
