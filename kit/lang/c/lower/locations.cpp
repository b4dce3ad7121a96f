// Finds objects, and reads and writes them. Offsets and indexes fold into one address operand.
#include <algorithm>

#include "kit/lang/c/lower/function_lowering.h"

namespace kit::lang::c {

using ir::Op;
using ir::Operand;

namespace {

/// What is known of an address that is a multiple of `step` away from one of this alignment.
uint32_t alignment_after(uint32_t alignment, uint64_t step) {
  return step == 0 ? alignment : std::min<uint64_t>(alignment, step & (0 - step));
}

/// Whether programs commonly treat the array as longer than its type says.
bool is_trailing_member(const Expr& array) {
  if (!array.is(ExprKind::Member)) {
    return false;
  }
  const auto& member = array.as<MemberExpr>();
  const RecordType& record = member.record->type->record();
  return record.is(TypeKind::Union) || member.field == &record.fields.back();
}

}  // namespace

FunctionLowering::Location FunctionLowering::locate(const Expr& expression, Use use) {
  const Descent descent(*this, expression);
  const Type type = expression.type;
  switch (expression.kind) {
    case ExprKind::Local:
      return locate_local(*expression.as<LocalExpr>().local);
    case ExprKind::Global:
      return locate_global(*expression.as<GlobalExpr>().global, type);
    case ExprKind::String:
      return {Operand::global(symbols_.of(expression.as<StringExpr>())), type, type->alignment};
    case ExprKind::CompoundLiteral: {
      const auto& literal = expression.as<CompoundLiteralExpr>();
      initialize(*literal.object, literal.initializer);
      return locate_local(*literal.object);
    }
    case ExprKind::Dereference:
      return pointee(*expression.as<UnaryExpr>().operand, use);
    case ExprKind::Member: {
      const Field& field = *expression.as<MemberExpr>().field;
      const Location whole = locate(*expression.as<MemberExpr>().record, use);
      Location member = part_of(whole, field.offset, type);
      member.bit_field = field.is_bit_field ? &field : nullptr;
      return member;
    }
    case ExprKind::Part: {
      const auto& part = expression.as<UnaryExpr>();
      return part_of(locate(*part.operand, use), part.op == Operator::RealPart ? 0 : type->size,
                     type);
    }
    default:
      // A temporary object. Its local is not given back, so it lasts beyond the full expression.
      return {Operand::storage(value(expression).local_id()), type, type.plain()->alignment};
  }
}

FunctionLowering::Location FunctionLowering::locate_local(Local& local) {
  const Type type = local.type;
  const uint32_t alignment = std::max(type.alignment(), type.plain()->alignment);
  if (type->has_variable_size) {
    return {Operand::indirect(Operand::local(ir::Type::Ptr, id_of(local))), type, alignment};
  }
  const bool needs_no_address = is_direct(local) && !type->is_composite();
  return {needs_no_address ? variable(local) : Operand::storage(id_of(local)), type, alignment};
}

FunctionLowering::Location FunctionLowering::locate_global(Global& global, Type type) {
  Operand address = Operand::global(symbols_.of(global));
  if (global.has(GlobalFlag::ThreadLocal)) {
    address = Operand::indirect(builder_.produce({.op = Op::TlsAddrOf}, ir::Type::Ptr, {address}));
  }
  return {address, type, type.alignment()};
}

FunctionLowering::Location FunctionLowering::pointee(const Expr& pointer, Use use) {
  const Type type = pointer.type->element;
  if (pointer.is(ExprKind::AddressOf)) {
    const Location object = locate(*pointer.as<UnaryExpr>().operand, use);
    return {object.address, type, object.alignment};
  }
  if (pointer.is(ExprKind::PointerOffset)) {
    return element(pointer.as<PointerOffsetExpr>(), use);
  }
  if (pointer.is(ExprKind::Convert) && pointer.as<UnaryExpr>().operand->type->is_pointer()) {
    const Descent descent(*this, pointer);
    return {pointee(*pointer.as<UnaryExpr>().operand, Use::Address).address, type,
            type.alignment()};
  }
  return {builder_.dereference(value(pointer)), type, type.alignment()};
}

FunctionLowering::Location FunctionLowering::element(const PointerOffsetExpr& offset, Use use) {
  const Descent descent(*this, offset);
  const bool is_count_first = is_reversed(offset);
  Operand count = is_count_first ? value(*offset.count) : Operand();
  Location location = pointee(*offset.pointer, use);
  count = is_count_first ? count : value(*offset.count);
  pinpoint(offset);
  if (options_.record_checks && use == Use::Access) {
    check_index(*offset.pointer, count);
  }
  const Type type = location.type;
  location.address = index_address(location.address, count, type);
  location.alignment =
      alignment_after(location.alignment, type->has_variable_size ? type->alignment : type->size);
  return location;
}

void FunctionLowering::check_index(const Expr& pointer, Operand index) {
  if (!pointer.is(ExprKind::AddressOf)) {
    return;
  }
  const Expr& array = *pointer.as<UnaryExpr>().operand;
  const bool has_decayed =
      array.type->is_array() && array.type->element.node() == pointer.type->element.node();
  if (has_decayed && array.type->size != 0 && !is_trailing_member(array)) {
    check(ir::CheckKind::Index, index, builder_.size(array.type->array().length));
  }
}

Operand FunctionLowering::index_address(Operand address, Operand count, Type element) {
  if (element->has_variable_size) {
    return builder_.index_address(address, builder_.binary(Op::Imul, count, size_of(element)), 1);
  }
  return builder_.index_address(address, count, element->size);
}

Operand FunctionLowering::address_of(Operand address, Operand into) {
  const bool is_plain_pointer = address.kind() == ir::OperandKind::Indirect &&
                                !address.has_index() && address.displacement() == 0;
  return is_plain_pointer ? builder_.address_of(address)
                          : produce({.op = Op::AddrOf}, ir::Type::Ptr, into, address);
}

FunctionLowering::Location FunctionLowering::part_of(const Location& whole, uint64_t offset,
                                                     Type type) {
  return {builder_.offset_address(whole.address, static_cast<int64_t>(offset)), type,
          alignment_after(whole.alignment, offset)};
}

cg::Access FunctionLowering::access_to(const Location& location) {
  cg::Access access;
  if (location.type.has(Qualifier::Volatile)) {
    access.flags = ir::Flag::Volatile;
  }
  const uint32_t natural = location.bit_field != nullptr ? location.bit_field->bits.unit_size
                                                         : location.type.plain()->alignment;
  if (location.alignment < natural) {
    access.flags |= ir::Flag::Unaligned;
  } else if (location.bit_field != nullptr) {
    access.alignment = location.bit_field->alignment;
  } else if (location.type->is_composite()) {
    access.alignment = natural;
  }
  return access;
}

Operand FunctionLowering::load(const Location& location, Operand into) {
  if (location.address.is_local()) {
    return location.address;
  }
  if (location.type->is_void()) {
    builder_.discard(location.address);
    return {};
  }
  if (location.type.has(Qualifier::Atomic)) {
    return atomic_load(location, ir::MemoryOrder::Sequential);
  }
  const ir::Type type = types_.of(location.type);
  const cg::Access access = access_to(location);
  if (ir::is_aggregate(type)) {
    return builder_.load(type, location.address, access);
  }
  ir::Instruction instruction{.op = Op::Load, .flags = access.flags, .alignment = access.alignment};
  if (location.bit_field != nullptr) {
    instruction.op = Op::BitfieldLoad;
    instruction.bit_field = location.bit_field->bits;
    instruction.flags |= location.type->is_signed ? ir::Flag::Signed : ir::Flags();
  }
  return produce(instruction, type, into, location.address);
}

void FunctionLowering::store(const Location& location, Operand source) {
  if (location.address.is_local()) {
    if (source != location.address) {
      builder_.assign(location.address, source);
    }
  } else if (location.type.has(Qualifier::Atomic)) {
    atomic_store(location, source, ir::MemoryOrder::Sequential);
  } else if (location.bit_field != nullptr) {
    const cg::Access access = access_to(location);
    builder_.emit({.op = Op::BitfieldStore,
                   .flags = access.flags,
                   .bit_field = location.bit_field->bits,
                   .alignment = access.alignment},
                  {location.address, source});
  } else {
    builder_.store(location.address, source, access_to(location));
  }
}

Operand FunctionLowering::store_and_keep(const Location& location, Operand source) {
  // A variable of a composite type may be changed through a pointer before its value is used.
  source = location.type->is_composite() ? builder_.snapshot(source) : source;
  store(location, source.kept());
  if (location.bit_field == nullptr) {
    return source;
  }
  const ir::Type type = source.type();
  const Operand spare =
      Operand::immediate(type, ir::bit_width(type) - location.bit_field->bits.width);
  return builder_.binary(location.type->is_signed ? Op::ShrS : Op::ShrU,
                         builder_.binary(Op::Shl, source, spare), spare);
}

void FunctionLowering::copy(const Location& destination, const Location& source) {
  const cg::Access to = access_to(destination);
  const cg::Access from = access_to(source);
  builder_.copy_bytes(destination.address, source.address, destination.type->size,
                      {to.flags | from.flags, std::min(to.alignment, from.alignment)});
}

}  // namespace kit::lang::c
