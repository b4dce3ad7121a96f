// Moving values between registers, memory and the instruction stream.
#include "kit/arch/x64/target.h"
#include "kit/cg/legalize.h"
#include "kit/codegen/chunks.h"

namespace kit::arch::x64 {

using codegen::RegisterClass;
using codegen::SourceKind;
using ir::Type;
using obj::RelocationKind;

namespace {

/// Where a Windows thread keeps the table of its blocks of thread-locals.
constexpr int32_t thread_blocks_offset = 0x58;
/// A small record has often just been written field by field, and a load that spans two stores
/// waits for both to reach the cache. So records up to this size move a word at a time.
constexpr uint32_t largest_word_copy = 48;

bool is_float(Register reg) {
  return class_of(reg) == RegisterClass::Float;
}

/// Narrow integers move between registers as i32, which avoids merging with the old contents.
unsigned register_size(Type type) {
  return size_of(type) == 8 ? 8 : 4;
}

}  // namespace

void Target::move(Register result, const Source& source) {
  switch (source.kind) {
    case SourceKind::Register:
      if (result == source.reg) {
        return;
      }
      if (is_float(result) && is_float(source.reg)) {
        emit(Form::MoveVector, 4, result, source.reg);
      } else if (is_float(source.reg)) {
        emit(Form::MoveFromXmm, register_size(source.type), source.reg, result);
      } else {
        emit(is_float(result) ? Form::MoveToXmm : Form::Mov, register_size(source.type), result,
             source.reg);
      }
      return;
    case SourceKind::Immediate:
      move_immediate(result, source);
      return;
    case SourceKind::Memory:
      if (!is_float(result)) {
        load(result, size_of(source.type) == 8 ? Type::I64 : Type::I32, source, false);
      } else if (source.type == Type::F128) {
        emit(Form::LoadVector, 4, result, memory(source.address));
      } else {
        emit(Form::LoadScalar, size_of(source.type), result, memory(source.address));
      }
      return;
    case SourceKind::Label:
      emitter_.branch(label_address_code + number_of(result), source.label());
      return;
    default:
      move_address(result, source);
  }
}

void Target::move_immediate(Register result, const Source& source) {
  const int64_t value =
      size_of(source.type) == 8 ? source.immediate : static_cast<uint32_t>(source.immediate);
  if (value == 0) {
    emit(is_float(result) ? Form::XorVector : Form::Xor, 4, result, result);
  } else if (is_float(result)) {
    emit(Form::LoadScalar, size_of(source.type), result, operand(source));
  } else if (value < 0 && fits_signed(value, 32)) {
    emit(Form::MovImm, 8, result, value);
  } else {
    emit(Form::MovFullImm, fits_unsigned(value, 32) ? 4 : 8, result, Operand(), value);
  }
}

void Target::move_address(Register result, const Source& source) {
  const Address& address = source.address;
  const bool is_far = address.base_kind == AddressBase::FarSymbol;
  if (address.symbol == obj::SymbolId::None || backend_.address_is_legal(address, Type::I8)) {
    emit(Form::Lea, size_of(source.type), result, memory(address));
    return;
  }
  emit(
      is_far ? Form::Mov : Form::Lea, 8, result,
      relative(address.symbol, is_far ? RelocationKind::X64GotLoad32 : RelocationKind::Relative32));
  if (address.displacement != 0) {
    arithmetic(ir::Op::Iadd, result, result, Source::constant(address.displacement, Type::I64));
  }
}

/// Also widens a register.
void Target::load(Register result, Type type, const Source& memory, bool is_signed) {
  if (is_float(result)) {
    move(result, memory);
    return;
  }
  // Writing the low half of a register clears the upper one.
  const unsigned size = is_signed ? register_size(type) : 4;
  switch (size_of(memory.type)) {
    case 1:
      emit(is_signed ? Form::Movsx8 : Form::Movzx8, size, result, operand(memory));
      break;
    case 2:
      emit(is_signed ? Form::Movsx16 : Form::Movzx16, size, result, operand(memory));
      break;
    case 4:
      emit(size == 8 ? Form::Movsx32 : Form::Mov, size, result, operand(memory));
      break;
    default:
      emit(Form::Mov, 8, result, operand(memory));
  }
}

void Target::store(const Address& address, const Source& source) {
  const unsigned size = size_of(source.type);
  if (source.is_register() && source.type == Type::F128) {
    emit(Form::StoreVector, 4, source.reg, memory(address));
  } else if (source.is_register()) {
    emit(is_float(source.reg) ? Form::StoreScalar : Form::MovTo, size, source.reg, memory(address));
  } else if (source.is_immediate() && (size < 8 || fits_signed(source.immediate, 32))) {
    emit(Form::MovImm, size, memory(address), source.immediate);
  } else {
    // A parallel move may be keeping a value in the integer scratch register.
    const Register through = source.is_memory() && size >= 4 ? float_scratch_ : scratch;
    move(through, source);
    store(address, Source::in(through, source.type));
  }
}

void Target::copy_bytes(const Address& to, const Address& from, uint32_t size) {
  uint32_t looped = 0;
  if (size > cg::largest_inline_block) {
    looped = size - size % vector_size;
    const auto counted = [](Address address) {
      address.index = scratch;
      return address + -int64_t{vector_size};
    };
    const Label again = emitter_.new_label();
    move(scratch, Source::constant(looped, Type::I64));
    emitter_.place(again);
    store(counted(to), Source::at(counted(from), Type::F128));
    arithmetic(ir::Op::Isub, scratch, scratch, Source::constant(vector_size, Type::I64));
    branch_if(ConditionCode::NotEqual, again);
  }
  const uint32_t widest = size > largest_word_copy ? vector_size : word_size;
  codegen::for_each_chunk(size - looped, widest, [&](Type type, uint32_t offset) {
    const Register through = type == Type::F128 ? float_scratch_ : scratch;
    move(through, Source::at(from + (looped + offset), type));
    store(to + (looped + offset), Source::in(through, type));
  });
}

void Target::set_bytes(const Address& to, uint8_t byte, uint32_t size) {
  const uint64_t pattern = byte * (UINT64_MAX / UINT8_MAX);
  if (size >= vector_size && byte == 0) {
    move(float_scratch_, Source::constant(0, Type::F64));
  } else if (size >= vector_size) {
    move(float_scratch_,
         Source::at(emitter_.objects().constant(UInt128{pattern} << 64 | pattern, vector_size),
                    Type::F128));
  }
  codegen::for_each_chunk(size, vector_size, [&](Type type, uint32_t offset) {
    store(to + offset, type == Type::F128 ? Source::in(float_scratch_, type)
                                          : Source::constant(static_cast<int64_t>(pattern), type));
  });
}

void Target::thread_local_address(Register result, obj::SymbolId symbol, int32_t addend,
                                  codegen::TlsModel model) {
  const Operand thread_pointer = memory({});
  Address address = Address::at(result, addend);
  switch (model) {
    case codegen::TlsModel::LocalExec: {
      emit(Prefix::Fs);
      emit(Form::Mov, 8, result, thread_pointer);
      Operand offset = memory(address);
      offset.relocation = RelocationKind::X64ThreadOffset32;
      offset.symbol = symbol;
      emit(Form::Lea, 8, result, offset);
      return;
    }
    case codegen::TlsModel::InitialExec:
      emit(Form::Mov, 8, result, relative(symbol, RelocationKind::X64GotThreadOffset32));
      emit(Prefix::Fs);
      emit(Form::Add, 8, result, thread_pointer);
      break;
    case codegen::TlsModel::Thunk:
      emit(Form::Mov, 8, rdi, relative(symbol, RelocationKind::X64ThreadVariable32));
      emit(Form::CallIndirect, 8, memory(Address::at(rdi)));
      address.base = rax;
      break;
    case codegen::TlsModel::Indexed: {
      emit(Form::Mov, 4, scratch,
           relative(emitter_.objects().runtime_symbol("_tls_index"), RelocationKind::Relative32));
      emit(Prefix::Gs);
      emit(Form::Mov, 8, result, memory({.displacement = thread_blocks_offset}));
      emit(Form::Mov, 8, result, memory({.base = result, .index = scratch, .scale_log2 = 3}));
      Operand offset = memory(address);
      offset.relocation = RelocationKind::SectionRelative32;
      offset.symbol = symbol;
      emit(Form::Lea, 8, result, offset);
      return;
    }
    case codegen::TlsModel::GeneralDynamic:
      // The idle prefixes pad this to the sixteen bytes that linkers rewrite.
      emit(Prefix::OperandSize);
      emit(Form::Lea, 8, rdi, relative(symbol, RelocationKind::X64TlsGeneralDynamic32));
      for (const Prefix prefix : {Prefix::OperandSize, Prefix::OperandSize, Prefix::RexW}) {
        emit(prefix);
      }
      emit_to_symbol(Form::Call, emitter_.objects().runtime_symbol("__tls_get_addr"));
      address.base = rax;
  }
  move(result, addend == 0 ? Source::in(address.base, Type::I64) : Source::address_of(address));
}

void Target::prefetch(Register pointer) {
  emit(Form::Prefetch, 0, memory(Address::at(pointer)));
}

}  // namespace kit::arch::x64
