#include "kit/lang/c/check/constant_objects.h"

#include "kit/support/bits.h"
#include "kit/support/file.h"

namespace kit::lang::c {

namespace {

/// Large tables are not worth a second copy that lasts as long as the unit.
constexpr uint64_t largest_remembered_size = 1024;

/// A copy of what a pointer points to that outlives its tree, or null.
const Expr* lasting_copy(const Expr& base, Arena& arena) {
  if (base.is(ExprKind::String)) {
    auto* copy = arena.make<StringExpr>(base.as<StringExpr>());
    copy->bytes = arena.copy(copy->bytes);
    return copy;
  }
  const bool lasts =
      base.is(ExprKind::Global) && base.as<GlobalExpr>().global->linkage != Linkage::None;
  return lasts ? arena.make<GlobalExpr>(base.as<GlobalExpr>()) : nullptr;
}

bool is_part_of_constexpr(const Expr& object) {
  const Expr* whole = &object;
  while (whole->is(ExprKind::Member)) {
    whole = whole->as<MemberExpr>().record;
  }
  return whole->is(ExprKind::Global) && whole->as<GlobalExpr>().global->is_constexpr;
}

UInt128 read_bits(const StaticData& data, uint64_t first_bit, unsigned width) {
  UInt128 bits = 0;
  for (unsigned index = 0; index < width; ++index) {
    const uint64_t bit = first_bit + index;
    if (bit / byte_width < data.bytes.size()) {
      bits |= static_cast<UInt128>(data.bytes[bit / byte_width] >> bit % byte_width & 1) << index;
    }
  }
  return bits;
}

Expr* read_pointer(Checker& checker, const StaticPointer& pointer, Type type, Place place) {
  TypeTable& types = checker.unit().types;
  // Nothing changes a node that is an operand of another.
  Expr* base = const_cast<Expr*>(pointer.base);
  if (!base->is(ExprKind::LabelAddress)) {
    base = checker.address_of(base, place);
  }
  Expr* addend = checker.integer(types.difference_type(), pointer.addend, place.use);
  Expr* address =
      checker.binary(Operator::Add, checker.convert(base, types.void_pointer()), addend, place);
  return checker.convert(address, type);
}

Expr* read_scalar(Checker& checker, const StaticData& data, uint64_t offset, Type type,
                  Place place) {
  if (type->is_complex()) {
    Expr* real = read_scalar(checker, data, offset, type->element, place);
    Expr* imaginary =
        read_scalar(checker, data, offset + type->element->size, type->element, place);
    return real != nullptr && imaginary != nullptr ? checker.pair(real, imaginary, place.use)
                                                   : nullptr;
  }
  const uint64_t pointer_size = checker.unit().target.pointer_size;
  for (const StaticPointer& pointer : data.pointers) {
    if (pointer.offset < offset + type->size && offset < pointer.offset + pointer_size) {
      const bool is_whole =
          pointer.offset == offset && type->size == pointer_size && !type->is_float();
      return is_whole ? read_pointer(checker, pointer, type, place) : nullptr;
    }
  }
  const UInt128 bits = read_bits(data, offset * byte_width, ir::bit_width(type->machine));
  return type->is_float() ? checker.floating(type, {type->float_format(), bits}, place.use)
                          : checker.integer(type, static_cast<Int128>(bits), place.use);
}

Expr* read_bit_field(Checker& checker, const StaticData& data, uint64_t offset,
                     const Expr& member) {
  const ir::BitField field = member.as<MemberExpr>().field->bits;
  UInt128 bits = read_bits(data, offset * byte_width + field.offset, field.width);
  if (member.type->is_signed) {
    const UInt128 sign = UInt128{1} << (field.width - 1);
    bits = (bits ^ sign) - sign;
  }
  return checker.integer(checker.promoted_type(member), static_cast<Int128>(bits), member.position);
}

Expr* read_local(Checker& checker, const Expr& object) {
  const Expr* constant = object.as<LocalExpr>().local->constant;
  if (constant == nullptr) {
    return nullptr;
  }
  const Type type = object.type.plain();
  return constant->is(ExprKind::Float)
             ? checker.floating(type, constant->as<FloatExpr>().value, object.position)
             : checker.integer(type, constant->as<IntegerExpr>().value(), object.position);
}

}  // namespace

void remember_contents(Global& object, Unit& unit) {
  if (!object.type.has(Qualifier::Const) || object.type.has(Qualifier::Volatile) ||
      object.has(GlobalFlag::Weak)) {
    return;
  }
  if (object.linkage == Linkage::None) {
    object.contents = object.data;
    return;
  }
  const StaticData& data = *object.data;
  if (data.bytes.size() > largest_remembered_size && !object.is_constexpr) {
    return;
  }
  const std::span<StaticPointer> pointers = unit.arena.copy(data.pointers);
  for (StaticPointer& pointer : pointers) {
    pointer.base = lasting_copy(*pointer.base, unit.arena);
    if (pointer.base == nullptr) {
      return;
    }
  }
  object.contents = unit.arena.make<StaticData>(data.size, unit.arena.copy(data.bytes), pointers);
}

Expr* read_constant_object(Checker& checker, const Expr& object) {
  const Type type = object.type.plain();
  if (!type->is_scalar() || object.type.has(Qualifier::Volatile) ||
      (checker.folding != Folding::StaticInitializer && !is_part_of_constexpr(object))) {
    return nullptr;
  }
  if (object.is(ExprKind::Local)) {
    return read_local(checker, object);
  }
  const std::optional<AddressConstant> address = constant_address_of(object);
  if (!address || address->base == nullptr || address->base->is(ExprKind::LabelAddress)) {
    return nullptr;
  }
  StaticData text;
  const StaticData* data = &text;
  if (address->base->is(ExprKind::String)) {
    text = {address->base->type->size, as_bytes(address->base->as<StringExpr>().bytes)};
  } else {
    data = address->base->as<GlobalExpr>().global->contents;
  }
  const auto offset = static_cast<uint64_t>(address->offset);
  if (data == nullptr || offset >= data->size) {
    return nullptr;
  }
  if (object.is(ExprKind::Member) && object.as<MemberExpr>().field->is_bit_field) {
    return read_bit_field(checker, *data, offset, object);
  }
  return type->size <= data->size - offset
             ? read_scalar(checker, *data, offset, type, object.place())
             : nullptr;
}

}  // namespace kit::lang::c
