// The `__atomic_*` and `__sync_*` built-in functions.
#include "kit/lang/c/check/builtins.h"

namespace kit::lang::c {

namespace {

using ir::AtomicOp;
using ir::MemoryOrder;

/// An order that is not constant, or that the operation cannot have, becomes the strongest.
MemoryOrder order_of(const Expr* argument, FlagSet<MemoryOrder> forbidden = {}) {
  if (!argument->is(ExprKind::Integer) ||
      argument->as<IntegerExpr>().low > to_index(MemoryOrder::Sequential)) {
    return MemoryOrder::Sequential;
  }
  const auto order = static_cast<MemoryOrder>(argument->as<IntegerExpr>().low);
  return forbidden.has(order) ? MemoryOrder::Sequential : order;
}

MemoryOrder load_order(const Expr* argument) {
  return order_of(argument, {MemoryOrder::Release, MemoryOrder::AcquireRelease});
}

MemoryOrder store_order(const Expr* argument) {
  return order_of(argument,
                  {MemoryOrder::Consume, MemoryOrder::Acquire, MemoryOrder::AcquireRelease});
}

/// One operation on the object that a call's first argument points to.
class Access {
 public:
  /// The last `order_count` arguments are memory orders.
  Access(const BuiltinCall& call, size_t order_count)
      : call_(call), checker_(call.checker), pointer_(checker_.rvalue(call[0])) {
    if (!pointer_->type->is_pointer() || !pointer_->type->element->is_complete ||
        pointer_->type->element->is_array() || pointer_->type->element->size == 0) {
      call.need("a pointer to an object of complete type");
    }
    type_ = pointer_->type->element.plain();
    for (Expr* order : call.arguments.last(order_count)) {
      if (!order->is(ExprKind::Integer)) {
        effects_ = checker_.after(effects_, order);
      }
    }
  }

  Type type() const { return type_; }

  Expr* value(size_t index) const {
    Expr* argument = checker_.rvalue(call_[index]);
    // GCC converts freely between integers and pointers here.
    return type_->is_scalar() ? checker_.cast(type_, argument, call_.place)
                              : checker_.transfer(argument, type_, Transfer::Argument, call_.place);
  }

  /// An argument that points to a value of the object's type.
  Expr* pointer(size_t index) const {
    Expr* argument = checker_.rvalue(call_[index]);
    if (!argument->type->is_pointer() ||
        (argument->type->element->size != type_->size && !argument->type->element->is_void())) {
      call_.need("pointers to objects of one size");
    }
    return checker_.convert(argument, call_.unit.types.pointer_to(type_));
  }

  Expr* object(size_t index) const { return checker_.dereference(pointer(index), call_.place); }

  Expr* load(MemoryOrder order) const {
    return node(Builtin::AtomicLoad, type_, {pointer_}, {.order = order});
  }

  Expr* store(Expr* operand, MemoryOrder order) const {
    return node(Builtin::AtomicStore, call_.unit.types.void_type(), {pointer_, operand},
                {.order = order});
  }

  Expr* update(Builtin builtin, AtomicOp op, Expr* operand, MemoryOrder order) const {
    const bool is_number = type_->is_integer() || type_->is_pointer();
    if (op != AtomicOp::Exchange && (!is_number || type_->is(TypeKind::Bool))) {
      call_.need("a pointer to an integer or to a pointer");
    }
    return node(builtin, type_, {pointer_, operand}, {op, order});
  }

  Expr* compare_exchange(Expr* expected, Expr* desired, MemoryOrder success,
                         MemoryOrder failure) const {
    // A failure may not be ordered more strongly than a success.
    if (success == MemoryOrder::Release && failure != MemoryOrder::Relaxed) {
      success = MemoryOrder::AcquireRelease;
    }
    return node(Builtin::AtomicCompareExchange, call_.unit.types.bool_type(),
                {pointer_, expected, desired},
                {.order = std::max(success, failure), .failure_order = failure});
  }

 private:
  Expr* node(Builtin builtin, Type type, std::initializer_list<Expr*> operands,
             AtomicDetails details) const {
    return checker_.after(effects_,
                          checker_.builtin(builtin, type, operands, call_.place.use, details));
  }

  const BuiltinCall& call_;
  Checker& checker_;
  Expr* pointer_;
  Type type_;
  Expr* effects_ = nullptr;
};

Expr* load_value(const BuiltinCall& call) {
  return Access(call, 1).load(load_order(call[1]));
}

Expr* load_object(const BuiltinCall& call) {
  const Access access(call, 1);
  return call.checker.assign(access.object(1), access.load(load_order(call[2])), call.place);
}

Expr* store_value(const BuiltinCall& call) {
  const Access access(call, 1);
  return access.store(access.value(1), store_order(call[2]));
}

Expr* store_object(const BuiltinCall& call) {
  const Access access(call, 1);
  return access.store(access.object(1), store_order(call[2]));
}

Expr* exchange_object(const BuiltinCall& call) {
  const Access access(call, 1);
  Expr* previous = access.update(Builtin::AtomicFetchUpdate, AtomicOp::Exchange, access.object(1),
                                 order_of(call[3]));
  return call.checker.assign(access.object(2), previous, call.place);
}

/// The variant says whether the desired value is given by a pointer.
Expr* compare_exchange(const BuiltinCall& call) {
  const Access access(call, 3);
  Expr* desired = call.variant != 0 ? access.object(2) : access.value(2);
  return access.compare_exchange(access.pointer(1), desired, order_of(call[4]),
                                 load_order(call[5]));
}

template <Builtin Which>
Expr* update(const BuiltinCall& call) {
  const Access access(call, 1);
  return access.update(Which, static_cast<AtomicOp>(call.variant), access.value(1),
                       order_of(call[2]));
}

template <Builtin Which>
Expr* update_in_sequence(const BuiltinCall& call) {
  const Access access(call, 0);
  return access.update(Which, static_cast<AtomicOp>(call.variant), access.value(1),
                       MemoryOrder::Sequential);
}

void point_to_byte(const BuiltinCall& call) {
  TypeTable& types = call.unit.types;
  const Type byte = types.basic(TypeKind::UnsignedChar);
  call.arguments[0] = call.checker.cast(types.pointer_to(byte), call[0], call.place);
}

Expr* test_and_set(const BuiltinCall& call) {
  point_to_byte(call);
  const Access access(call, 1);
  Expr* one = call.checker.convert(call.number(1), access.type());
  return access.update(Builtin::AtomicFetchUpdate, AtomicOp::Exchange, one, order_of(call[1]));
}

Expr* clear(const BuiltinCall& call) {
  point_to_byte(call);
  const Access access(call, 1);
  return access.store(call.checker.convert(call.number(0), access.type()), store_order(call[1]));
}

Expr* release_lock(const BuiltinCall& call) {
  const Access access(call, 0);
  return access.store(call.checker.cast(access.type(), call.number(0), call.place),
                      MemoryOrder::Release);
}

/// The variant says whether the result is the previous value, rather than whether it matched.
Expr* compare_and_swap(const BuiltinCall& call) {
  Checker& checker = call.checker;
  const Access access(call, 0);
  Expr* expected =
      checker.reference(checker.hidden_local(access.type(), call.place), call.place.use);
  Expr* setup = checker.assign(expected, access.value(1), call.place);
  Expr* swap = access.compare_exchange(checker.address_of(expected, call.place), access.value(2),
                                       MemoryOrder::Sequential, MemoryOrder::Sequential);
  return checker.after(setup, call.variant != 0 ? checker.after(swap, expected) : swap);
}

Expr* fence(const BuiltinCall& call) {
  const MemoryOrder order = call.arguments.empty() ? MemoryOrder::Sequential : order_of(call[0]);
  Expr* node =
      call.checker.builtin(Builtin::Fence, call.result, {}, call.place.use, {.order = order});
  return call.arguments.empty() ? node : call.checker.after(call[0], node);
}

Expr* is_lock_free(const BuiltinCall& call) {
  const SavedValue size = call.checker.save(call[0]);
  Expr* lower_bits = call.apply(Operator::And, size.value,
                                call.apply(Operator::Subtract, size.value, call.number(1)));
  Expr* fits =
      call.apply(Operator::LessEqual, size.value, call.number(call.unit.target.pointer_size));
  Expr* is_power_of_two = call.checker.unary(Operator::Not, lower_bits, call.place);
  return call.checker.after(size.setup, call.apply(Operator::LogicalAnd, fits, is_power_of_two));
}

constexpr Builtin old_value = Builtin::AtomicFetchUpdate;
constexpr Builtin new_value = Builtin::AtomicUpdateFetch;

#define KIT_C_ATOMIC_UPDATES(name, op)                                                             \
  {"__atomic_fetch_" name, "???i", update<old_value>, variant_of(AtomicOp::op)},                   \
      {"__atomic_" name "_fetch", "???i", update<new_value>, variant_of(AtomicOp::op)},            \
      {"__sync_fetch_and_" name, "???.", update_in_sequence<old_value>, variant_of(AtomicOp::op)}, \
  {                                                                                                \
    "__sync_" name "_and_fetch", "???.", update_in_sequence<new_value>, variant_of(AtomicOp::op)   \
  }

constexpr BuiltinRow atomic_rows[] = {
    {"__atomic_load_n", "??i", load_value},
    {"__atomic_load", "v??i", load_object},
    {"__atomic_store_n", "v??i", store_value},
    {"__atomic_store", "v??i", store_object},
    {"__atomic_exchange_n", "???i", update<old_value>, variant_of(AtomicOp::Exchange)},
    {"__atomic_exchange", "v???i", exchange_object},
    {"__atomic_compare_exchange_n", "b???bii", compare_exchange, 0},
    {"__atomic_compare_exchange", "b???bii", compare_exchange, 1},
    {"__atomic_test_and_set", "b?i", test_and_set},
    {"__atomic_clear", "v?i", clear},
    {"__atomic_thread_fence", "vi", fence},
    {"__atomic_signal_fence", "vi", fence},
    {"__atomic_always_lock_free", "bz?", is_lock_free},
    {"__atomic_is_lock_free", "bz?", is_lock_free},
    {"__sync_bool_compare_and_swap", "b???.", compare_and_swap, 0},
    {"__sync_val_compare_and_swap", "????.", compare_and_swap, 1},
    {"__sync_lock_test_and_set", "???.", update_in_sequence<old_value>,
     variant_of(AtomicOp::Exchange)},
    {"__sync_lock_release", "v?.", release_lock},
    {"__sync_synchronize", "v", fence},
    KIT_C_ATOMIC_UPDATES("add", Add),
    KIT_C_ATOMIC_UPDATES("sub", Sub),
    KIT_C_ATOMIC_UPDATES("and", And),
    KIT_C_ATOMIC_UPDATES("or", Or),
    KIT_C_ATOMIC_UPDATES("xor", Xor),
    KIT_C_ATOMIC_UPDATES("nand", Nand),
};

#undef KIT_C_ATOMIC_UPDATES

}  // namespace

std::span<const BuiltinRow> atomic_builtins() {
  return atomic_rows;
}

}  // namespace kit::lang::c
