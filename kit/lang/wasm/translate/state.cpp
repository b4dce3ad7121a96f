// Locals, globals, linear memory, tables and references.
#include <bit>

#include "kit/lang/wasm/translate/translator.h"

namespace kit::lang::wasm {

namespace {

/// Any access may trap, so none may be dropped or moved past another effect.
constexpr cg::Access linear_access{.flags = {ir::Flag::Volatile, ir::Flag::Unaligned}};
constexpr ValueType one_i32[] = {ValueType::I32};

}  // namespace

Operand Translator::global_address(uint32_t index) {
  return global_symbols_[index] != ir::SymbolId::None ? Operand::global(global_symbols_[index])
                                                      : address_of(bindings_.globals[index].cell);
}

bool Translator::translate_variable() {
  const uint32_t index = current_.first;
  switch (current_.opcode) {
    case Opcode::LocalGet:
      push(locals_[index]);
      break;
    case Opcode::LocalSet:
    case Opcode::LocalTee: {
      const Operand value = pop();
      settle();
      builder_.assign(locals_[index], value);
      if (current_.opcode == Opcode::LocalTee) {
        push(locals_[index]);
      }
      break;
    }
    case Opcode::GlobalGet: {
      const Type type = machine_type(module_.globals[index].type);
      push(module_.globals[index].is_mutable ? builder_.load(type, global_address(index))
                                             : constant(type, *bindings_.globals[index].cell));
      break;
    }
    case Opcode::GlobalSet: {
      const Operand value = pop();
      builder_.store(global_address(index), value);
      break;
    }
    case Opcode::Drop:
      builder_.discard(pop_raw());
      break;
    case Opcode::Select:
    case Opcode::TypedSelect: {
      Operand condition = pop_raw();
      if (condition.type() != Type::I1) {
        condition = builder_.compare(Condition::Ne, condition, constant(Type::I32, 0));
      }
      const Operand if_false = pop();
      push(builder_.select(condition, pop(), if_false));
      break;
    }
    default:
      return false;
  }
  return true;
}

Operand Translator::memory_address(Operand address, uint32_t offset) {
  const uint8_t* start = bindings_.memory->base + offset;
  if (address.is_immediate()) {
    return address_of(start + static_cast<uint32_t>(address.value()));
  }
  // A memory at a low address needs no base register: its start becomes the displacement.
  const Operand wide = builder_.resize(Type::I64, address, false);
  return builder_.offset_address(Operand::indirect(builder_.convert(Op::Bitcast, Type::Ptr, wide)),
                                 reinterpret_cast<int64_t>(start));
}

void Translator::access_memory() {
  const obj::wasm::OpcodeInfo& row = info(current_.opcode);
  const Type narrow = ir::integer_type_of_size(row.access_size);
  if (row.results.empty()) {
    Operand value = pop();
    if (ir::is_integer(value.type())) {
      value = builder_.resize(narrow, value, false);
    }
    builder_.store(memory_address(pop(), current_.second), value, linear_access);
    return;
  }
  const Type type = machine_type(obj::wasm::type_of_letter(row.results[0]));
  const Operand loaded = builder_.load(ir::is_integer(type) ? narrow : type,
                                       memory_address(pop(), current_.second), linear_access);
  push(builder_.resize(type, loaded, row.spelling.ends_with("_s")));
}

void Translator::check_range(Operand start, Operand count) {
  const Operand end = builder_.binary(Op::Iadd, builder_.resize(Type::I64, start, false), count);
  const Operand size = builder_.load(Type::I64, address_of(&bindings_.memory->size));
  trap_if(Condition::GtU, end, size, Trap::MemoryBounds);
}

/// These write nothing if any byte is out of bounds, so a fault would come too late.
void Translator::copy_or_fill_memory() {
  const Operand count = hold(builder_.resize(Type::I64, pop(), false));
  const Operand source = hold(pop());
  const Operand destination = hold(pop());
  check_range(destination, count);
  const bool copies = current_.opcode == Opcode::MemoryCopy;
  if (copies) {
    check_range(source, count);
  }
  const Operand from = copies ? builder_.address_of(memory_address(source, 0))
                              : builder_.resize(Type::I8, source, false);
  const Operand to = builder_.address_of(memory_address(destination, 0));
  builder_.emit({.op = copies ? Op::Memmove : Op::Memset}, {to, from, count});
}

Operand Translator::table_size(uint32_t table) {
  const TableView& view = *bindings_.tables[table];
  return view.is_fixed ? constant(Type::I32, view.size)
                       : builder_.load(Type::I32, address_of(&view.size));
}

Operand Translator::element_address(uint32_t table, Operand index, Trap trap) {
  const TableView& view = *bindings_.tables[table];
  trap_if(Condition::GeU, index.kept(), table_size(table), trap);
  const Operand elements =
      view.is_fixed
          ? pointer_to(view.elements)
          : builder_.load(Type::Ptr, address_of(static_cast<const void*>(&view.elements)));
  return builder_.index_address(Operand::indirect(elements),
                                builder_.resize(Type::I64, index, false), sizeof(uint64_t));
}

void Translator::serve(Opcode opcode, size_t operand_count, ValueTypes results) {
  pop_words(0, operand_count);
  constexpr ValueType parameters[] = {ValueType::I64, ValueType::I32, ValueType::I32,
                                      ValueType::I32};
  const Operand arguments[] = {constant(Type::I64, reinterpret_cast<uint64_t>(bindings_.instance)),
                               constant(Type::I32, to_index(opcode)),
                               constant(Type::I32, current_.first),
                               constant(Type::I32, current_.second)};
  const Operand succeeded =
      builder_.call(signature_of(parameters, one_i32),
                    pointer_to(reinterpret_cast<const void*>(bindings_.serve)), arguments);
  trap_if(Condition::Eq, succeeded, constant(Type::I32, 0), Trap::None);
  push_words(0, results);
}

bool Translator::translate_state() {
  const Opcode opcode = current_.opcode;
  const uint32_t index = current_.first;
  switch (opcode) {
    case Opcode::MemorySize: {
      const Operand bytes = builder_.load(Type::I64, address_of(&bindings_.memory->size));
      const Operand shift = constant(Type::I64, std::countr_zero(obj::wasm::page_size));
      push(builder_.resize(Type::I32, builder_.binary(Op::ShrU, bytes, shift), false));
      break;
    }
    case Opcode::MemoryCopy:
    case Opcode::MemoryFill:
      copy_or_fill_memory();
      break;
    case Opcode::TableSize:
      push(table_size(index));
      break;
    case Opcode::TableGet:
      push(builder_.load(Type::I64, element_address(index, pop(), Trap::TableBounds)));
      break;
    case Opcode::TableSet: {
      const Operand value = pop();
      builder_.store(element_address(index, pop(), Trap::TableBounds), value);
      break;
    }
    case Opcode::RefNull:
      push(constant(Type::I64, 0));
      break;
    case Opcode::RefFunc:
      push(constant(Type::I64, reinterpret_cast<uint64_t>(bindings_.functions[index])));
      break;
    case Opcode::MemoryGrow:
      serve(opcode, 1, one_i32);
      break;
    case Opcode::TableGrow:
      serve(opcode, 2, one_i32);
      break;
    case Opcode::DataDrop:
    case Opcode::ElemDrop:
      serve(opcode, 0, {});
      break;
    case Opcode::MemoryInit:
    case Opcode::TableInit:
    case Opcode::TableCopy:
    case Opcode::TableFill:
      serve(opcode, 3, {});
      break;
    default:
      if (info(opcode).access_size == 0) {
        return false;
      }
      access_memory();
  }
  return true;
}

}  // namespace kit::lang::wasm
