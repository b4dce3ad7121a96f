#include "lab/fuzz/tape/function_writer.h"

namespace lab::fuzz {

namespace {

constexpr int deepest_nesting = 4;
/// Odd, so that every bit of the hash passes through every position.
constexpr int64_t hash_rotation = 7;

}  // namespace

void FunctionWriter::write(int statement_count, bool is_entry) {
  is_entry_ = is_entry;
  statements_left_ = statement_count;
  function_.cost = 1;
  begin();
  declare_variables();
  if (function_.is_variadic) {
    read_variadic_arguments();
  }
  while (statements_left_ > 0) {
    statement();
  }
  finish();
  builder_.end_function();
  function_.cost *= depth_.is_none() ? 1 : deepest_recursion + 1;
}

void FunctionWriter::begin() {
  std::vector<ir::LocalDescriptor> parameters;
  areas_.push_back({Operand::global(plan_.state), state_area_size});
  for (size_t index = 0; index < function_.parameters.size(); ++index) {
    const Type type = function_.parameters[index].type;
    const bool never_addressed = ir::is_register_type(type) && choices_.one_in(2);
    parameters.push_back({.type = type, .never_addressed = never_addressed});
    const Operand local = Operand::local(type, static_cast<ir::LocalId>(index + 1));
    if (function_.roles[index] == ParameterRole::Area) {
      areas_.push_back({Operand::indirect(local), window_size});
    } else if (function_.roles[index] == ParameterRole::Depth) {
      depth_ = local;
    } else {
      variables_.push_back({local, !never_addressed});
    }
  }
  using enum ir::InlinePolicy;
  const ir::Signature signature{function_.result, function_.parameters, function_.is_variadic};
  builder_.begin_function({.symbol = function_.symbol,
                           .signature = builder_.module().intern_signature(signature),
                           .inline_policy = choices_.pick({Default, Default, Hint, Always, Never})},
                          parameters);
  hash_ = new_local(Type::I64);
  builder_.assign(hash_, builder_.integer(Type::I64, 1));
  if (plan_.has(Feature::ThreadLocals)) {
    const Operand pointer = new_local(Type::Ptr);
    const int32_t offset = choices_.one_in(4) ? area_alignment : 0;
    builder_.emit({.op = Op::TlsAddrOf}, {pointer, Operand::global(plan_.thread_area, offset)});
    areas_.push_back({Operand::indirect(pointer, -offset), thread_area_size});
  }
}

ir::Operand FunctionWriter::new_local(Type type) {
  return builder_.variable(
      {.type = type, .never_addressed = ir::is_register_type(type) && choices_.one_in(2)});
}

void FunctionWriter::declare_variables() {
  const bool is_crowded = plan_.has(Feature::RegisterPressure) && choices_.one_in(2);
  const Type favourite = choices_.pick(plan_.scalar_types);
  for (int64_t count = is_crowded ? choices_.between(14, 36) : choices_.between(2, 5); count > 0;
       --count) {
    Type type = is_crowded && !choices_.one_in(3) ? favourite : plan_.passable_type();
    type = choices_.one_in(16) ? Type::I1 : type;
    const bool never_addressed = ir::is_register_type(type) && choices_.one_in(2);
    const bool is_overaligned = !never_addressed && choices_.one_in(24);
    const Operand local = builder_.variable(
        {.type = type, .never_addressed = never_addressed, .alignment = is_overaligned ? 64U : 0U});
    const bool is_number = ir::is_integer(type) || ir::is_float(type);
    builder_.assign(local, is_number && !choices_.one_in(3) ? input(type) : value(type, 0));
    variables_.push_back({local, !never_addressed && type != Type::I1});
  }
}

void FunctionWriter::finish() {
  if (is_entry_) {
    // Callers come first, so that what they call is not called again.
    for (auto callee = plan_.functions.rbegin(); callee != plan_.functions.rend(); ++callee) {
      if (!callee->is_called) {
        observe(call(*callee));
      }
    }
    if (plan_.has(Feature::ThreadLocals)) {
      observe_area(areas_[1]);
    }
  }
  const bool recurses_last = plan_.has(Feature::TailCalls) && choices_.one_in(2);
  if (!depth_.is_none() && !recurses_last) {
    recursive_call({});
  }
  for (const Variable& variable : variables_) {
    observe(variable.local);
  }
  if (is_entry_) {
    publish_hash();
    builder_.return_value(builder_.load(Type::I64, Operand::global(plan_.state, state_area_size)));
    return;
  }
  if (!depth_.is_none() && recurses_last) {
    recursive_call(ir::Flag::Tail);
  }
  return_statement();
}

void FunctionWriter::statement() {
  using enum Feature;
  using Self = FunctionWriter;
  static constexpr Statement statements[] = {
      {&Self::assignment, {}, 16, false},
      {&Self::observation, {}, 10, false},
      {&Self::overflow_operation, {}, 2, false},
      {&Self::comparison_sweep, {}, 4, false},
      {&Self::constant_operations, Constants, 6, false},
      {&Self::last_use_of_variable, {}, 1, false},
      {&Self::exact_float, Floats, 1, false},
      {&Self::float_identities, Floats, 2, false},
      {&Self::float_chain, Floats, 2, false},
      {&Self::hint, Hints, 3, false},
      {&Self::store_to_memory, Memory, 8, false},
      {&Self::access_variable_in_memory, AddressedLocals, 4, false},
      {&Self::bit_field_access, BitFields, 4, false},
      {&Self::atomic_access, Atomics, 5, false},
      {&Self::block_operation, BlockOperations, 3, false},
      {&Self::call_statement, Calls, 6, false},
      {&Self::host_call, HostCalls, 2, false},
      {&Self::variadic_host_call, {HostCalls, Variadics, Floats}, 2, false},
      {&Self::early_exit, Branches, 2, false},
      {&Self::trap_statement, Traps, 1, false},
      {&Self::stack_area_scope, {Memory, AddressedLocals}, 2, true},
      {&Self::alloca_scope, Alloca, 1, true},
      {&Self::aliasing_scope, Memory, 1, true},
      {&Self::conditional, Branches, 6, true},
      {&Self::counted_loop, Loops, 3, true},
      {&Self::wrapping_loop, Loops, 1, true},
      {&Self::block_scope, Scopes, 1, true},
      {&Self::loop_scope, Scopes, 1, true},
      {&Self::switch_statement, Switches, 2, true},
      {&Self::block_graph, Gotos, 2, true},
      {&Self::setjmp_scope, Setjmp, 2, true},
  };
  --statements_left_;
  function_.cost += repetitions_;
  const bool may_nest = nesting_ < deepest_nesting && statements_left_ > 0;
  const auto weight_of = [&](const Statement& each) {
    const bool is_allowed = each.needs.without(plan_.features).empty() && (may_nest || !each.nests);
    return is_allowed ? each.weight : 0;
  };
  unsigned total = 0;
  for (const Statement& each : statements) {
    total += weight_of(each);
  }
  const Statement* chosen = statements;
  for (uint64_t rest = choices_.below(total); rest >= weight_of(*chosen); ++chosen) {
    rest -= weight_of(*chosen);
  }
  (this->*chosen->write)();
}

void FunctionWriter::block() {
  ++nesting_;
  for (int64_t count = statements_left_ > 0 ? choices_.between(1, 3) : 1; count > 0; --count) {
    statement();
  }
  --nesting_;
}

void FunctionWriter::mix(Operand word) {
  builder_.emit({.op = Op::Rotl}, {hash_, hash_, builder_.integer(Type::I64, hash_rotation)});
  builder_.emit({.op = Op::Iadd}, {hash_, hash_, word});
}

void FunctionWriter::publish_hash() {
  const Operand checksum = Operand::global(plan_.state, state_area_size);
  mix(builder_.load(Type::I64, checksum));
  builder_.store(checksum, hash_);
}

ir::Operand FunctionWriter::without_computed_nan(Operand number) {
  const Operand is_number =
      builder_.compare(ir::Condition::OrderedEq, number.kept(), number.kept());
  // A denormal, which no arithmetic is likely to give in a NaN's place.
  constexpr kit::UInt128 stand_in = 0x5a5a5;
  return builder_.select(is_number, number, builder_.constant(number.type(), stand_in));
}

void FunctionWriter::observe(Operand value) {
  const Type type = value.type();
  if (value.is_none()) {
    return;
  }
  if (ir::is_aggregate(type)) {
    for (const ir::Leaf field : plan_.shape_of(type).fields) {
      const Place place = field_of(value, field);
      observe(builder_.load(field.type, place.address, place.access));
    }
    builder_.discard(value);
  } else if (type == Type::F80) {
    const Operand storage = Operand::storage(new_local(type).local_id());
    builder_.store(storage, without_computed_nan(value));
    observe(builder_.load(Type::I64, storage));
    observe(builder_.load(Type::I16, storage.with_displacement(sizeof(uint64_t))));
  } else if (ir::is_float(type)) {
    const Type bits = ir::integer_type_of_size(ir::bit_width(type) / 8);
    observe(builder_.convert(Op::Bitcast, bits, without_computed_nan(value)));
  } else if (type == Type::Ptr) {
    const Operand address = builder_.convert(Op::Bitcast, Type::I64, value);
    const Operand base = builder_.address_of(Operand::global(plan_.state));
    mix(builder_.binary(Op::Isub, address, builder_.convert(Op::Bitcast, Type::I64, base)));
  } else if (type == Type::I128) {
    mix(builder_.resize(Type::I64, value.kept(), false));
    const Operand high = builder_.binary(Op::ShrU, value, builder_.integer(type, 64));
    mix(builder_.resize(Type::I64, high, false));
  } else {
    mix(builder_.resize(Type::I64, value, choices_.one_in(2)));
  }
}

void FunctionWriter::observe_area(const Area& area) {
  if (area.size > window_size) {
    builder_.copy_bytes(Operand::global(plan_.state), area.base, area.size);
    return;
  }
  for (uint32_t offset = 0; offset < area.size; offset += sizeof(uint64_t)) {
    mix(builder_.load(Type::I64, builder_.offset_address(area.base, offset)));
  }
}

void FunctionWriter::assignment() {
  const Operand local = choices_.pick(variables_).local;
  const Type type = local.type();
  if (ir::is_aggregate(type) || type == Type::Ptr || choices_.one_in(4)) {
    builder_.assign(local, value(type));
  } else {
    operation(type, choices_.between(1, 3), local);
  }
  // The rest are seen at the end, unless they are overwritten and so are dead code.
  if (choices_.one_in(2)) {
    observe(local);
  }
}

void FunctionWriter::observation() {
  const Type type = choices_.one_in(6) ? Type::I1 : choices_.pick(plan_.scalar_types);
  observe(value(type, choices_.between(1, 2)));
}

void FunctionWriter::last_use_of_variable() {
  const Operand local = choices_.pick(variables_).local;
  // The builder would take a variable with such a mark for a temporary, so it is bypassed.
  const Operand next = builder_.snapshot(value(local.type()));
  const bool is_update = ir::is_integer(local.type()) && choices_.one_in(2);
  if (is_update) {
    const Operand operands[] = {local, next.kept(), local.as_last_use()};
    builder_.target().emit({.op = choices_.pick({Op::Isub, Op::Xor}), .operands = operands});
    builder_.discard(next);
    return;
  }
  const Operand saved = builder_.temporary(local.type());
  const Operand operands[] = {saved.kept(), local.as_last_use()};
  builder_.target().emit({.op = Op::Copy, .operands = operands});
  observe(saved);
  builder_.assign(local, next);
}

/// A pointer to nothing in particular, which must not be followed.
ir::Operand FunctionWriter::any_address() {
  if (choices_.one_in(2)) {
    return builder_.convert(Op::Bitcast, Type::Ptr, value(Type::I64));
  }
  return builder_.produce({.op = Op::LoadImm}, Type::Ptr,
                          {builder_.integer(Type::Ptr, choices_.word())});
}

void FunctionWriter::passing_check() {
  const Type type = plan_.integer_type();
  const Operand small = masked(type, 7);
  const Type number = plan_.scalar_type(ir::info(Op::ItofS).main_types);
  if (number != Type::Void && choices_.one_in(2)) {
    builder_.emit({.op = Op::Check, .variant = as_variant(ir::CheckKind::FloatToSigned)},
                  {builder_.convert(Op::ItofS, number, small), builder_.integer(type, 0)});
    return;
  }
  using enum ir::CheckKind;
  const ir::CheckKind kind = choices_.pick({SignedAdd, SignedMul, SignedDivide, Index});
  builder_.emit({.op = Op::Check, .variant = as_variant(kind)}, {small, builder_.integer(type, 8)});
}

void FunctionWriter::hint() {
  const Type type = plan_.integer_type();
  switch (choices_.below(6)) {
    case 0:
      builder_.emit({.op = Op::Nop}, {});
      builder_.discard(builder_.snapshot(value(type)));
      break;
    case 1:
      observe(builder_.produce({.op = Op::Expect}, type,
                               {value(type), builder_.integer(type, choices_.below(2))}));
      break;
    case 2:
      observe(builder_.produce({.op = Op::AssumeAligned, .alignment = area_alignment}, Type::Ptr,
                               {pointer_value(1)}));
      break;
    case 3:
      builder_.emit({.op = Op::Prefetch}, {any_address()});
      break;
    case 4:
      passing_check();
      break;
    default: {
      const ir::LabelId reachable = builder_.new_label();
      const Operand zero = builder_.load(Type::I32, Operand::global(plan_.inputs));
      builder_.branch(ir::Condition::Eq, zero, builder_.integer(Type::I32, 0), reachable);
      builder_.emit({.op = Op::Unreachable}, {});
      builder_.place(reachable);
    }
  }
}

}  // namespace lab::fuzz
