// Atomic accesses. An object of 1 to 16 bytes, a power of two, is accessed as an integer of that
// size; any other goes through libatomic, as it does under GCC.
#include "kit/lang/c/lower/function_lowering.h"

namespace kit::lang::c {

using ir::AtomicOp;
using ir::MemoryOrder;
using ir::Op;
using ir::Operand;

namespace {

/// The type in which an object with atomic instructions is loaded, stored and compared.
ir::Type bits_type(Type type) {
  return type->is_pointer() ? ir::Type::Ptr : ir::integer_type_of_size(type->size);
}

ir::Flags flags_of(Type type) {
  return type.has(Qualifier::Volatile) ? ir::Flag::Volatile : ir::Flags();
}

Operand order_argument(MemoryOrder order) {
  return Operand::immediate(ir::Type::I32, to_index(order));
}

/// The instruction for a compound assignment, or `Exchange` if it needs a loop.
AtomicOp instruction_for(const UpdateExpr& update) {
  if (!update.result_type->is_integer() || update.type->is(TypeKind::Bool)) {
    return AtomicOp::Exchange;
  }
  switch (update.op) {
    case Operator::Add:
      return AtomicOp::Add;
    case Operator::Subtract:
      return AtomicOp::Sub;
    case Operator::And:
      return AtomicOp::And;
    case Operator::Or:
      return AtomicOp::Or;
    case Operator::Xor:
      return AtomicOp::Xor;
    default:
      return AtomicOp::Exchange;
  }
}

}  // namespace

Operand FunctionLowering::atomic_builtin(const BuiltinExpr& call, std::span<const Operand> values) {
  if (call.builtin == Builtin::Fence) {
    builder_.emit({.op = Op::Fence, .order = call.atomic.order}, {});
    return {};
  }
  const Type type = call.arguments[0]->type->element;
  const Location object{builder_.dereference(values[0]), type, type.alignment()};
  switch (call.builtin) {
    case Builtin::AtomicLoad:
      return atomic_load(object, call.atomic.order);
    case Builtin::AtomicStore:
      atomic_store(object, values[1], call.atomic.order);
      return {};
    case Builtin::AtomicFetchUpdate:
      return atomic_modify(object, values[1], call.atomic);
    case Builtin::AtomicUpdateFetch: {
      // In the order of `AtomicOp`.
      static constexpr Op ops[] = {Op::Nop, Op::Iadd, Op::Isub, Op::And, Op::Or, Op::Xor, Op::And};
      const ir::Type bits = ir::integer_type_of_size(type->size);
      const Operand old = reinterpret(atomic_modify(object, values[1].kept(), call.atomic), bits);
      Operand result =
          builder_.binary(ops[to_index(call.atomic.op)], old, reinterpret(values[1], bits));
      result = call.atomic.op == AtomicOp::Nand ? builder_.unary(Op::Not, result) : result;
      return reinterpret(result, type->machine);
    }
    default: {
      const Operand expected = builder_.dereference(values[1]);
      return builder_.resize(
          ir::Type::I8, atomic_compare_exchange(object, expected, values[2], call.atomic), false);
    }
  }
}

Operand FunctionLowering::pointer_to_copy(Operand source) {
  const Operand storage = new_storage(source.type());
  builder_.store(storage, source);
  return builder_.address_of(storage);
}

Operand FunctionLowering::atomic_load(const Location& object, MemoryOrder order) {
  const Type type = object.type;
  if (!has_atomic_instructions(type->size)) {
    const Operand result = builder_.temporary(types_.of(type));
    call_library("__atomic_load", {},
                 {size_of(type), builder_.address_of(object.address),
                  builder_.address_of(Operand::storage(result.local_id())), order_argument(order)});
    return result;
  }
  const Operand bits =
      builder_.produce({.op = Op::AtomicLoad, .flags = flags_of(type), .order = order},
                       bits_type(type), {object.address});
  return reinterpret(bits, types_.of(type));
}

void FunctionLowering::atomic_store(const Location& object, Operand source, MemoryOrder order) {
  const Type type = object.type;
  if (!has_atomic_instructions(type->size)) {
    call_library("__atomic_store", {},
                 {size_of(type), builder_.address_of(object.address), pointer_to_copy(source),
                  order_argument(order)});
    return;
  }
  builder_.emit({.op = Op::AtomicStore, .flags = flags_of(type), .order = order},
                {object.address, reinterpret(source, bits_type(type))});
}

Operand FunctionLowering::atomic_modify(const Location& object, Operand operand,
                                        AtomicDetails details) {
  const Type type = object.type;
  if (!has_atomic_instructions(type->size)) {
    const Operand result = builder_.temporary(types_.of(type));
    call_library(
        "__atomic_exchange", {},
        {size_of(type), builder_.address_of(object.address), pointer_to_copy(operand),
         builder_.address_of(Operand::storage(result.local_id())), order_argument(details.order)});
    return result;
  }
  const ir::Type bits = ir::integer_type_of_size(type->size);
  const Operand old = builder_.produce({.op = Op::AtomicRmw,
                                        .variant = as_variant(details.op),
                                        .flags = flags_of(type),
                                        .order = details.order},
                                       bits, {object.address, reinterpret(operand, bits)});
  return reinterpret(old, types_.of(type));
}

Operand FunctionLowering::atomic_compare_exchange(const Location& object, Operand expected,
                                                  Operand desired, AtomicDetails details) {
  const Type type = object.type;
  if (!has_atomic_instructions(type->size)) {
    const Operand result =
        call_library("__atomic_compare_exchange", {ir::Type::I8, ir::Extension::Zero},
                     {size_of(type), builder_.address_of(object.address),
                      builder_.address_of(expected), pointer_to_copy(desired),
                      order_argument(details.order), order_argument(details.failure_order)});
    return builder_.compare(ir::Condition::Ne, result, zero(ir::Type::I8));
  }
  const ir::Type bits = bits_type(type);
  const cg::Access access{type->is_composite() ? ir::Flag::Unaligned : ir::Flags()};
  const Operand found = builder_.temporary(bits);
  const Operand matched = builder_.temporary(ir::Type::I1);
  builder_.emit({.op = Op::AtomicCas,
                 .flags = flags_of(type),
                 .order = details.order,
                 .failure_order = details.failure_order},
                {found.kept(), matched.kept(), object.address,
                 builder_.load(bits, expected.kept(), access), reinterpret(desired, bits)});
  const ir::LabelId done = builder_.new_label();
  builder_.branch(ir::Condition::Ne, matched.kept(), zero(ir::Type::I1), done);
  builder_.store(expected.kept(), found.kept(), access);
  builder_.place(done);
  builder_.discard(found);
  builder_.discard(expected);
  return matched;
}

/// A compound assignment or increment. C defines its overflow.
Operand FunctionLowering::atomic_update(const UpdateExpr& update, const Location& object,
                                        Operand operand) {
  const Override wraps(wraps_, true);
  const ir::Type type = types_.of(update.type);
  if (const AtomicOp op = instruction_for(update); op != AtomicOp::Exchange) {
    const Operand old = atomic_modify(object, builder_.resize(type, operand.kept(), false), {op});
    if (!update.gives_old_value) {
      return updated_value(update, old, operand, {});
    }
    builder_.discard(operand);
    return old;
  }
  const Operand expected = new_storage(type);
  // A long double's padding is compared too.
  builder_.set_bytes(expected, 0, update.type->size);
  builder_.store(expected, atomic_load(object.kept(), MemoryOrder::Relaxed));
  const ir::LabelId retry = builder_.new_label();
  builder_.place(retry);
  const Operand result = updated_value(update, builder_.load(type, expected), operand.kept(), {});
  const Operand matched = atomic_compare_exchange(object.kept(), expected, result.kept(), {});
  builder_.branch(ir::Condition::Eq, matched, zero(ir::Type::I1), retry);
  builder_.discard(operand);
  builder_.discard(object.address);
  if (!update.gives_old_value) {
    return result;
  }
  builder_.discard(result);
  return builder_.load(type, expected);
}

}  // namespace kit::lang::c
