// Getting values and addresses onto Wasm's stack, and results off it.
#include "kit/arch/wasm/function_writer.h"
#include "kit/codegen/chunks.h"

namespace kit::arch::wasm {

using ir::Operand;
using ir::OperandKind;
using ir::Type;
using obj::wasm::Opcode;
using obj::wasm::RelocationKind;

namespace {

/// The offset of an access is unsigned, and adding it does not wrap as the IR's addresses do. The
/// linker puts nothing below this address, so a smaller offset never belongs to a wrapped base.
constexpr int64_t lowest_address = 1024;
/// Engines make a call of `memory.copy` and `memory.fill`, so less than this is moved in pieces.
constexpr uint64_t smallest_bulk_size = 65;
constexpr uint32_t largest_piece = 8;

struct Accesses {
  Opcode load;
  Opcode store;
};

Accesses accesses_of(Type type) {
  switch (type) {
    case Type::I1:
    case Type::I8:
      return {Opcode::I32Load8U, Opcode::I32Store8};
    case Type::I16:
      return {Opcode::I32Load16U, Opcode::I32Store16};
    case Type::I64:
      return {Opcode::I64Load, Opcode::I64Store};
    case Type::F32:
      return {Opcode::F32Load, Opcode::F32Store};
    case Type::F64:
      return {Opcode::F64Load, Opcode::F64Store};
    default:
      return {Opcode::I32Load, Opcode::I32Store};
  }
}

Operand displaced(Operand address, uint32_t bytes) {
  return address.kept().with_displacement(static_cast<int32_t>(address.displacement() + bytes));
}

}  // namespace

uint32_t FunctionWriter::new_local(ValueType type) {
  locals_.push_back(type);
  return parameter_count_ + static_cast<uint32_t>(locals_.size()) - 1;
}

uint32_t FunctionWriter::scratch(ValueType type, size_t number) {
  for (const uint32_t local : scratches_) {
    if (locals_[local - parameter_count_] == type && number-- == 0) {
      return local;
    }
  }
  for (; number > 0; --number) {
    scratches_.push_back(new_local(type));
  }
  return scratches_.emplace_back(new_local(type));
}

uint32_t FunctionWriter::wasm_local(Operand local) {
  uint32_t& position = homes_[local.local_id()].position;
  if (position == none) {
    position = new_local(value_type(local.type()));
  }
  return position;
}

bool FunctionWriter::is_only_use(ir::LocalId local) const {
  const auto sources = current_->operands.subspan(info(current_->op).format.result_count);
  size_t count = 0;
  for (const Operand source : sources) {
    const bool reads_local = source.is_local() || source.kind() == OperandKind::Indirect;
    count += reads_local && source.local_id() == local ? 1 : 0;
    count += source.is_address() && source.index() == local ? 1 : 0;
  }
  return count == 1;
}

void FunctionWriter::push(Operand value) {
  if (value.is_immediate()) {
    code_.constant(value_type(value.type()), value.value());
    return;
  }
  const ir::LocalId local = value.local_id();
  if (homes_[local].kind != Home::Kind::Register) {
    load(value.type(), Operand::storage(local));
    return;
  }
  if (last_assignment_.local != local || last_assignment_.end != code_.size()) {
    get(wasm_local(value));
    return;
  }
  // The value has only just left the stack, so it stays there.
  code_.chunk().bytes.resize(last_assignment_.begin);
  last_assignment_ = {};
  if (!value.is_last_use() || !is_only_use(local)) {
    code_.emit(Opcode::LocalTee, wasm_local(value));
  }
}

void FunctionWriter::push_extended(Operand value, ir::Extension extension) {
  push(value);
  const Type type = value.type();
  if (type != Type::I8 && type != Type::I16) {
    return;
  }
  if (extension == ir::Extension::Sign) {
    code_.emit(type == Type::I8 ? Opcode::I32Extend8S : Opcode::I32Extend16S);
  } else if (extension == ir::Extension::Zero) {
    constant(static_cast<int64_t>(low_bits_mask(bit_width(type))));
    code_.emit(Opcode::I32And);
  }
}

void FunctionWriter::begin_assignment(Operand result) {
  if (homes_[result.local_id()].kind == Home::Kind::Frame) {
    get(frame_pointer_);
  }
}

void FunctionWriter::end_assignment(Operand result) {
  const Home home = homes_[result.local_id()];
  if (home.kind == Home::Kind::Frame) {
    store(result.type(), home.position);
    return;
  }
  const uint32_t begin = code_.size();
  set(wasm_local(result));
  last_assignment_ = {result.local_id(), begin, code_.size()};
}

void FunctionWriter::push_symbol(Operand address) {
  const uint32_t symbol = linkage_.symbol(address.symbol_id());
  if (!linkage_.is_function(address.symbol_id())) {
    code_.relocated(Opcode::I32Const, {.kind = RelocationKind::DataAddressInCode,
                                       .target = symbol,
                                       .addend = address.displacement()});
    return;
  }
  code_.relocated(Opcode::I32Const,
                  {.kind = RelocationKind::FunctionAddressInCode, .target = symbol});
  if (address.displacement() != 0) {
    constant(address.displacement());
    code_.emit(Opcode::I32Add);
  }
}

uint32_t FunctionWriter::push_base(Operand address) {
  if (address.kind() == OperandKind::Global) {
    push_symbol(address);
    return 0;
  }
  const auto push_local = [&](Type type, ir::LocalId id, bool is_last_use) {
    const Operand local = Operand::local(type, id);
    push(is_last_use ? local.as_last_use() : local);
  };
  // The index goes first, as it is the likelier to have just been computed.
  if (address.has_index()) {
    push_local(Type::I32, address.index(), address.is_last_use_of_index());
    if (address.scale_log2() != 0) {
      constant(address.scale_log2());
      code_.emit(Opcode::I32Shl);
    }
  }
  int64_t offset = address.displacement();
  const bool is_storage = address.kind() == OperandKind::Storage;
  const Home home = homes_[address.local_id()];
  if (!is_storage) {
    push_local(Type::Ptr, address.local_id(), address.is_last_use());
  } else if (home.kind == Home::Kind::Frame) {
    get(frame_pointer_);
    offset += home.position;
  } else {
    get(home.position);
  }
  if (address.has_index()) {
    code_.emit(Opcode::I32Add);
  }
  if (offset >= 0 && (offset < lowest_address || (is_storage && !address.has_index()))) {
    return static_cast<uint32_t>(offset);
  }
  constant(offset);
  code_.emit(Opcode::I32Add);
  return 0;
}

void FunctionWriter::push_address(Operand address) {
  if (const uint32_t offset = push_base(address); offset != 0) {
    constant(offset);
    code_.emit(Opcode::I32Add);
  }
}

void FunctionWriter::load(Type type, Operand address, bool is_aligned) {
  const uint32_t offset = push_base(address);
  code_.access(accesses_of(type).load, offset, is_aligned);
}

void FunctionWriter::store(Type type, uint32_t offset, bool is_aligned) {
  code_.access(accesses_of(type).store, offset, is_aligned);
}

void FunctionWriter::copy_bytes(Operand destination, Operand source, uint64_t size) {
  if (size >= smallest_bulk_size) {
    push_address(destination);
    push_address(source);
    constant(static_cast<int64_t>(size));
    code_.emit(Opcode::MemoryCopy);
    return;
  }
  codegen::for_each_chunk(static_cast<uint32_t>(size), largest_piece,
                          [&](Type type, uint32_t start) {
                            const uint32_t offset = push_base(displaced(destination, start));
                            load(type, displaced(source, start), false);
                            store(type, offset, false);
                          });
}

void FunctionWriter::set_bytes(Operand destination, uint8_t byte, uint64_t size) {
  if (size >= smallest_bulk_size) {
    push_address(destination);
    constant(byte);
    constant(static_cast<int64_t>(size));
    code_.emit(Opcode::MemoryFill);
    return;
  }
  codegen::for_each_chunk(
      static_cast<uint32_t>(size), largest_piece, [&](Type type, uint32_t start) {
        const uint32_t offset = push_base(displaced(destination, start));
        push(Operand::immediate(type, static_cast<int64_t>(UINT64_MAX / UINT8_MAX * byte)));
        store(type, offset, false);
      });
}

}  // namespace kit::arch::wasm
