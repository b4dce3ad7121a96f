#include "kit/lang/c/check/static_image.h"

#include <algorithm>
#include <array>

#include "kit/lang/c/tree/constant.h"
#include "kit/lang/c/tree/limits.h"
#include "kit/support/bits.h"

namespace kit::lang::c {

namespace {

/// The contents of `value` if it is an object with known ones, perhaps cast to a type of its size.
const StaticData* known_contents(const Expr& value) {
  const Expr* inner = &value;
  while (inner->is(ExprKind::Convert)) {
    const Expr* source = inner->as<UnaryExpr>().operand;
    if (source->type.plain() != inner->type.plain() && !source->type->is_vector()) {
      return nullptr;
    }
    inner = source;
  }
  if (!inner->is(ExprKind::Global)) {
    return nullptr;
  }
  const Global& global = *inner->as<GlobalExpr>().global;
  return global.contents;
}

}  // namespace

void StaticImage::write(const InitialValue& initial) {
  if (initial.bit_field == nullptr) {
    clear(initial.offset, initial.type->size);
    if (initial.value != nullptr) {
      write_value(initial.offset, initial.type, *initial.value);
    }
  } else if (initial.value->is(ExprKind::Integer)) {
    write_bit_field(initial.offset, initial.bit_field->bits,
                    initial.value->as<IntegerExpr>().value(), initial.value->place());
  } else {
    unit_.error(initial.value->place(), "the initialiser of a static object is not constant");
  }
}

const StaticData* StaticImage::finish(uint64_t size) {
  std::vector<StaticPointer> pointers;
  pointers.reserve(pointers_.size());
  for (const auto& [offset, pointer] : pointers_) {
    pointers.push_back(pointer);
  }
  return unit_.trees.make<StaticData>(size, unit_.trees.copy(std::span<const uint8_t>(bytes_)),
                                      unit_.trees.copy(std::span<const StaticPointer>(pointers)));
}

void StaticImage::clear(uint64_t offset, uint64_t size) {
  if (offset >= bytes_.size()) {
    return;
  }
  std::fill_n(bytes_.begin() + offset, std::min(size, bytes_.size() - offset), 0);
  pointers_.erase(pointers_.lower_bound(offset), pointers_.lower_bound(offset + size));
}

void StaticImage::grow(uint64_t size, Place place) {
  if (size > limits::initialised_size) {
    unit_.exceed_limit(place, "the number of initialised bytes in one object",
                       limits::initialised_size);
  }
  if (size > bytes_.size()) {
    bytes_.resize(size);
  }
}

void StaticImage::write_value(uint64_t offset, Type type, const Expr& value) {
  const Place place = value.place();
  switch (value.kind) {
    case ExprKind::Integer:
      return write_number(offset, type->size, value.as<IntegerExpr>().value(), place);
    case ExprKind::Float:
      return write_number(offset, type->size, value.as<FloatExpr>().value.bits(), place);
    case ExprKind::Pair:
      write_value(offset, type->element, *value.as<BinaryExpr>().left);
      return write_value(offset + type->element->size, type->element,
                         *value.as<BinaryExpr>().right);
    case ExprKind::String: {
      const std::string_view text = value.as<StringExpr>().bytes.substr(0, type->size);
      return write_bytes(offset, {reinterpret_cast<const uint8_t*>(text.data()), text.size()},
                         place);
    }
    default:
      if (const StaticData* contents = known_contents(value);
          contents != nullptr && contents->size == type->size) {
        return write_object(offset, *contents, place);
      }
      return write_address(offset, type, value);
  }
}

void StaticImage::write_bytes(uint64_t offset, std::span<const uint8_t> bytes, Place place) {
  if (std::any_of(bytes.begin(), bytes.end(), [](uint8_t byte) { return byte != 0; })) {
    grow(offset + bytes.size(), place);
    std::copy(bytes.begin(), bytes.end(), bytes_.begin() + offset);
  }
}

void StaticImage::write_number(uint64_t offset, uint64_t size, UInt128 bits, Place place) {
  if (bits == 0) {
    return;
  }
  grow(offset + size, place);
  for (uint64_t index = 0; index < size; ++index) {
    bytes_[offset + index] = static_cast<uint8_t>(bits);
    bits >>= byte_width;
  }
}

void StaticImage::write_bit_field(uint64_t offset, ir::BitField field, UInt128 bits, Place place) {
  for (unsigned index = 0; index < field.width; ++index) {
    const uint64_t byte = offset + (field.offset + index) / byte_width;
    const unsigned mask = 1U << ((field.offset + index) % byte_width);
    if ((bits >> index & 1) != 0) {
      grow(byte + 1, place);
      bytes_[byte] |= mask;
    } else if (byte < bytes_.size()) {
      bytes_[byte] &= ~mask;
    }
  }
}

void StaticImage::write_object(uint64_t offset, const StaticData& data, Place place) {
  write_bytes(offset, data.bytes, place);
  for (StaticPointer pointer : data.pointers) {
    pointer.offset += offset;
    grow(pointer.offset + unit_.target.pointer_size, place);
    pointers_.emplace(pointer.offset, pointer);
  }
}

void StaticImage::write_address(uint64_t offset, Type type, const Expr& value) {
  const std::optional<AddressConstant> address = address_constant(value);
  if (!address || type->size != unit_.target.pointer_size) {
    unit_.error(value.place(), "the initialiser of a static object is not constant");
  } else if (address->base == nullptr) {
    write_number(offset, type->size, static_cast<uint64_t>(address->offset), value.place());
  } else {
    grow(offset + type->size, value.place());
    pointers_.emplace_hint(pointers_.end(), offset,
                           StaticPointer{offset, address->base, address->offset});
  }
}

}  // namespace kit::lang::c
