// The stack, constants and lvalues.
#include <bit>

#include "kit/api/cg/session.h"
#include "kit/ir/verifier/checks.h"
#include "kit/support/soft_float.h"

using namespace kit;
using namespace kit::api;
using ir::Op;
using ir::Operand;
using ir::Type;

void KitCg::require_entries(size_t count) const {
  const size_t floor = scopes.empty() ? 0 : scopes.back().floor;
  require(count <= stack.size(), "there are too few entries on the stack");
  require(count <= stack.size() - floor, "it would pop what was pushed before the scope began");
}

StackEntry KitCg::pop() {
  require_entries(1);
  const StackEntry top = stack.back();
  stack.pop_back();
  return top;
}

StackEntry KitCg::pop_value() {
  const StackEntry top = pop();
  require(!top.is_lvalue, "it needs a value, and found an lvalue; load it first");
  return top;
}

StackEntry KitCg::pop_lvalue() {
  const StackEntry top = pop();
  require(top.is_lvalue, "it needs an lvalue, and found a value");
  return top;
}

Operand KitCg::pop_into_local() {
  const Operand value = pop_value().operand;
  return value.is_immediate() ? builder.unary(Op::LoadImm, value) : value;
}

void KitCg::require_type(Operand value, Type expected, const char* role) const {
  if (value.type() != expected) {
    misuse(role + (" is " + ir::verifier::describe(value.type())) + ", and must be " +
           ir::verifier::describe(expected));
  }
}

Operand KitCg::address_of(const StackEntry& lvalue) {
  require(lvalue.bit_field.width == 0, "a bit-field can only be loaded and stored to");
  return lvalue.operand.is_local() ? Operand::storage(lvalue.operand.local_id()) : lvalue.operand;
}

Operand KitCg::load(const StackEntry& lvalue) {
  const Type type = types.of_value(lvalue.type);
  if (lvalue.bit_field.width != 0) {
    return builder.produce(
        {.op = Op::BitfieldLoad, .flags = lvalue.flags, .bit_field = lvalue.bit_field}, type,
        {lvalue.operand});
  }
  return lvalue.operand.is_local() ? builder.snapshot(lvalue.operand)
                                   : builder.load(type, lvalue.operand, {lvalue.flags});
}

void KitCg::store(const StackEntry& lvalue, Operand value) {
  require_type(value, types.of_value(lvalue.type), "the value");
  if (lvalue.bit_field.width != 0) {
    builder.emit({.op = Op::BitfieldStore,
                  .flags = lvalue.flags.without(ir::Flag::Signed),
                  .bit_field = lvalue.bit_field},
                 {lvalue.operand, value});
  } else if (lvalue.operand.is_local()) {
    builder.assign(lvalue.operand, value);
  } else {
    builder.store(lvalue.operand, value, {lvalue.flags});
  }
}

KitStatus kit_cg_push_int(KitCg* cg, KitCgTypeId type, int64_t value) {
  return emit(__func__, cg, [&] {
    const Type machine = cg->types.of_value(type);
    require(contains(info(Op::LoadImm).main_types, machine),
            "the type is not an integer, I1 or PTR");
    const bool is_narrow_pointer = machine == Type::Ptr && cg->module.pointer_size() < sizeof value;
    cg->push_value(Operand::immediate(machine, is_narrow_pointer ? uint32_t(value) : value));
  });
}

KitStatus kit_cg_push_float(KitCg* cg, KitCgTypeId type, double value) {
  return emit(__func__, cg, [&] {
    const Type machine = cg->types.of_value(type);
    require(is_float(machine), "the type is not a float");
    const auto format = static_cast<FloatFormat>(to_index(machine) - to_index(Type::F32));
    const SoftFloat given(FloatFormat::F64, std::bit_cast<uint64_t>(value));
    cg->push_value(cg->builder.constant(machine, given.converted(format).bits()));
  });
}

KitStatus kit_cg_push_bits(KitCg* cg, KitCgTypeId type, uint64_t low, uint64_t high) {
  return emit(__func__, cg, [&] {
    cg->push_value(cg->builder.constant(cg->types.of_value(type), UInt128{high} << 64 | low));
  });
}

KitStatus kit_cg_push_string(KitCg* cg, const char* text) {
  return emit(__func__, cg, [&] {
    require(text != nullptr, "the text is NULL");
    const std::span bytes(reinterpret_cast<const uint8_t*>(text), std::strlen(text) + 1);
    const ir::SymbolId symbol = cg->module.add_private_symbol("string", ir::SymbolKind::Data);
    cg->recorder.define_data(
        {.symbol = symbol, .size = bytes.size(), .read_only = true, .bytes = bytes});
    cg->push_value(cg->builder.address_of(Operand::global(symbol)));
  });
}

KitStatus kit_cg_push_local(KitCg* cg, KitCgLocal local) {
  return emit(__func__, cg, [&] {
    require(local != 0 && local <= cg->locals.size(), "there is no such local");
    cg->stack.push_back(cg->locals[local - 1]);
  });
}

KitStatus kit_cg_push_symbol(KitCg* cg, KitCgSymbol symbol) {
  return emit(__func__, cg, [&] {
    const DeclaredSymbol declared = cg->symbol(symbol);
    Operand address = Operand::global(ir::SymbolId{symbol});
    if (cg->types[declared.type].kind == CgType::Kind::Function) {
      return cg->push_value(cg->builder.address_of(address));
    }
    if ((declared.flags & KIT_CG_THREAD_LOCAL) != 0) {
      address = Operand::indirect(cg->builder.produce({.op = Op::TlsAddrOf}, Type::Ptr, {address}));
    }
    cg->stack.push_back({address, declared.type, true});
  });
}

KitStatus kit_cg_dup(KitCg* cg) {
  return emit(__func__, cg, [&] {
    StackEntry original = cg->pop();
    StackEntry copy = original;
    if (original.is_lvalue) {
      // Neither may free the temporaries of the address that they share.
      copy.operand = original.operand = original.operand.kept();
    } else {
      copy.operand = cg->builder.snapshot(original.operand.kept());
    }
    cg->stack.insert(cg->stack.end(), {original, copy});
  });
}

KitStatus kit_cg_drop(KitCg* cg) {
  return emit(__func__, cg, [&] { cg->builder.discard(cg->pop().operand); });
}

KitStatus kit_cg_roll(KitCg* cg, size_t depth) {
  return emit(__func__, cg, [&] {
    cg->require_entries(std::max(depth, depth + 1));
    const auto rolled = cg->stack.end() - 1 - static_cast<ptrdiff_t>(depth);
    std::rotate(rolled, rolled + 1, cg->stack.end());
  });
}

KitStatus kit_cg_deref(KitCg* cg, KitCgTypeId type, unsigned flags) {
  return emit(__func__, cg, [&] {
    cg->types.stored(type);
    const Operand pointer = cg->pop_value().operand;
    cg->require_type(pointer, Type::Ptr, "the value");
    const ir::Flags access = flags_of(
        flags, {{KIT_CG_VOLATILE, ir::Flag::Volatile}, {KIT_CG_UNALIGNED, ir::Flag::Unaligned}});
    cg->stack.push_back({cg->builder.dereference(pointer), type, true, access});
  });
}

KitStatus kit_cg_addr(KitCg* cg) {
  return emit(__func__, cg,
              [&] { cg->push_value(cg->builder.address_of(cg->address_of(cg->pop_lvalue()))); });
}

KitStatus kit_cg_field(KitCg* cg, size_t field) {
  return emit(__func__, cg, [&] {
    const StackEntry whole = cg->pop_lvalue();
    const CgType& type = cg->types[whole.type];
    require(field < type.offsets.size(), "the lvalue has no such field");
    cg->stack.push_back({cg->builder.offset_address(cg->address_of(whole), type.offsets[field]),
                         type.members[field], true, whole.flags});
  });
}

KitStatus kit_cg_index(KitCg* cg) {
  return emit(__func__, cg, [&] {
    const Operand count = cg->pop_value().operand;
    require(is_integer(count.type()), "the index is not an integer");
    const StackEntry base = cg->pop_lvalue();
    const CgType& type = cg->types[base.type];
    const KitCgTypeId element = type.kind == CgType::Kind::Array ? type.element : base.type;
    const Operand index = cg->builder.resize(cg->module.size_type(), count, true);
    const uint64_t stride = cg->module.size_of(cg->types.stored(element));
    cg->stack.push_back({cg->builder.index_address(cg->address_of(base), index, stride), element,
                         true, base.flags});
  });
}

KitStatus kit_cg_bitfield(KitCg* cg, unsigned offset, unsigned width, bool is_signed) {
  return emit(__func__, cg, [&] {
    StackEntry unit = cg->pop_lvalue();
    const Type type = cg->types[unit.type].machine.type;
    require(is_integer(type), "the lvalue is not an integer");
    require(width != 0 && uint64_t{offset} + width <= bit_width(type),
            "the bit-field is empty, or ends outside the integer");
    unit.operand = cg->address_of(unit);
    unit.bit_field = {static_cast<uint8_t>(offset), static_cast<uint8_t>(width),
                      static_cast<uint8_t>(cg->module.size_of(type))};
    if (is_signed) {
      unit.flags |= ir::Flag::Signed;
    }
    cg->stack.push_back(unit);
  });
}

KitStatus kit_cg_load(KitCg* cg) {
  return emit(__func__, cg, [&] {
    const StackEntry lvalue = cg->pop_lvalue();
    cg->push_value(cg->load(lvalue), lvalue.type);
  });
}

KitStatus kit_cg_store(KitCg* cg) {
  return emit(__func__, cg, [&] {
    const Operand value = cg->pop_value().operand;
    cg->store(cg->pop_lvalue(), value);
  });
}
