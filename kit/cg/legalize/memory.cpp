// Values that live in memory, block moves, bit-fields and atomics.
#include <algorithm>
#include <bit>
#include <string>

#include "kit/cg/legalize/legalizer.h"

namespace kit::cg {

using ir::Condition;
using ir::Flag;
using ir::Op;
using ir::Operand;
using ir::Type;

namespace {

constexpr int32_t word_bytes = 8;

Operand displaced(Operand address, int32_t bytes) {
  return address.with_displacement(address.displacement() + bytes);
}

Operand order_argument(ir::MemoryOrder order) {
  return Operand::immediate(Type::I32, to_index(order));
}

/// One access to the bytes that hold a bit-field.
struct Piece {
  int32_t byte_offset;
  Type type;
  /// The field's bits here: how many, where they start in the piece, and where in the field.
  unsigned width;
  unsigned position_in_piece;
  unsigned position_in_field;

  Type working_type() const { return std::max(type, Type::I32); }
};

/// Visits accesses that cover exactly the field's bytes, since a neighbouring byte may belong to
/// another thread's member or lie past a packed record's end.
template <typename Visitor>
void for_each_piece(ir::BitField field, Visitor visit) {
  const unsigned end_bit = field.offset + field.width;
  const unsigned end_byte = (end_bit + 7) / 8;
  for (unsigned bit = field.offset; bit < end_bit;) {
    const unsigned byte = bit / 8;
    const unsigned size = std::bit_floor(std::min<unsigned>(end_byte - byte, word_bytes));
    const unsigned next_bit = std::min(end_bit, (byte + size) * 8);
    visit(Piece{static_cast<int32_t>(byte), ir::integer_type_of_size(size), next_bit - bit, bit % 8,
                bit - field.offset});
    bit = next_bit;
  }
}

Access piecewise(const ir::Instruction& instruction) {
  return {(instruction.flags & Flag::Volatile) | Flag::Unaligned};
}

}  // namespace

void Legalizer::expand_copy(const Instruction& instruction) {
  const Operand result = instruction.operands[0];
  const Operand source = instruction.operands[1];
  if (ir::is_register_type(result.type())) {
    builder_.assign(result, source);
  } else if (ir::is_aggregate(result.type())) {
    builder_.store(Operand::storage(result.local_id()), source);
  } else {
    builder_.emit({.op = Op::Store}, {Operand::storage(result.local_id()), source});
  }
}

void Legalizer::expand_wide_constant(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  join(operands[0],
       instruction.op == Op::LoadImm ? split(operands[1]) : Halves{operands[1], operands[2]});
}

void Legalizer::expand_wide_access(const Instruction& instruction) {
  const bool is_load = instruction.op == Op::Load;
  const Operand value = instruction.operands[is_load ? 0 : 1];
  const Operand address = instruction.operands[is_load ? 1 : 0];
  const Access access{instruction.flags};
  const Type high_type = value.type() == Type::F80 ? Type::I16 : Type::I64;
  const auto read = [&](Operand from, Access how) {
    return Halves{builder_.load(Type::I64, from, how),
                  builder_.load(high_type, displaced(from, word_bytes), how)};
  };
  if (is_load) {
    join(value, read(address, access));
    return;
  }
  const Halves halves =
      value.is_immediate() ? split(value) : read(Operand::storage(value.local_id()), {});
  builder_.store(address, halves.low, access);
  builder_.store(displaced(address, word_bytes), halves.high, access);
}

void Legalizer::expand_block(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  if (operands[2].value() == 0) {
    return;
  }
  const bool is_copy = instruction.op == Op::AggCopy;
  const Operand destination = builder_.address_of(operands[0]);
  const Operand source = is_copy ? builder_.address_of(operands[1]) : operands[1];
  // The two ranges of an `agg_copy` may be the same one.
  builder_.emit({.op = is_copy ? Op::Memmove : Op::Memset},
                {destination, source, builder_.size(operands[2].value())});
}

void Legalizer::expand_memory_routine(const Instruction& instruction) {
  const Operand destination = instruction.operands[0];
  const Operand source = instruction.operands[1];
  const Operand size = instruction.operands[2];
  const auto count = static_cast<uint64_t>(size.value());
  const bool is_small = size.is_immediate() && count <= largest_inline_block;
  if (is_small && instruction.op == Op::Memcpy) {
    const Operand to = builder_.dereference(destination);
    builder_.copy_bytes(to, builder_.dereference(source), count, {Flag::Unaligned});
  } else if (is_small && instruction.op == Op::Memset && source.is_immediate()) {
    builder_.set_bytes(builder_.dereference(destination), static_cast<uint8_t>(source.value()),
                       count, {Flag::Unaligned});
  } else {
    const Operand second =
        instruction.op == Op::Memset ? builder_.resize(Type::I32, source, false) : source;
    builder_.discard(
        call_routine(info(instruction.op).spelling, Type::Ptr, {destination, second, size}));
  }
}

void Legalizer::expand_bitfield_load(const Instruction& instruction) {
  const Operand result = instruction.operands[0];
  const ir::BitField field = instruction.bit_field;
  if (field.width == 0) {
    builder_.assign(result, Operand::immediate(result.type(), 0));
    return;
  }
  const Type type = std::max(result.type(), Type::I32);
  Operand value;
  for_each_piece(field, [&](Piece piece) {
    const Operand address = displaced(instruction.operands[1], piece.byte_offset);
    Operand bits = builder_.load(piece.type, address, piecewise(instruction));
    bits = builder_.resize(piece.working_type(), bits, false);
    if (piece.position_in_piece != 0) {
      bits = with_constant(Op::ShrU, bits, piece.position_in_piece);
    }
    bits = builder_.resize(type, bits, false);
    value =
        value.is_none()
            ? bits
            : builder_.binary(Op::Or, value, with_constant(Op::Shl, bits, piece.position_in_field));
  });
  const unsigned spare_bits = ir::bit_width(type) - field.width;
  const bool is_signed = instruction.flags.has(Flag::Signed);
  if (!is_signed && field.width < ir::bit_width(Type::I32)) {
    value = with_constant(Op::And, value, static_cast<int64_t>(low_bits_mask(field.width)));
  } else if (spare_bits != 0) {
    value = with_constant(is_signed ? Op::ShrS : Op::ShrU,
                          with_constant(Op::Shl, value, spare_bits), spare_bits);
  }
  builder_.assign(result, builder_.resize(result.type(), value, false));
}

void Legalizer::expand_bitfield_store(const Instruction& instruction) {
  const Operand value = instruction.operands[1];
  for_each_piece(instruction.bit_field, [&](Piece piece) {
    const Operand address = displaced(instruction.operands[0], piece.byte_offset);
    const Type type = piece.working_type();
    Operand bits = value;
    if (piece.position_in_field != 0) {
      bits = with_constant(Op::ShrU, bits, piece.position_in_field);
    }
    bits = builder_.resize(type, bits, false);
    if (piece.position_in_piece != 0) {
      bits = with_constant(Op::Shl, bits, piece.position_in_piece);
    }
    if (piece.width != ir::bit_width(piece.type)) {
      const auto mask = static_cast<int64_t>(low_bits_mask(piece.width) << piece.position_in_piece);
      Operand others = builder_.load(piece.type, address, piecewise(instruction));
      others = with_constant(Op::And, builder_.resize(type, others, false), ~mask);
      bits = builder_.binary(Op::Or, others, with_constant(Op::And, bits, mask));
    }
    builder_.store(address, builder_.resize(piece.type, bits, false), piecewise(instruction));
  });
}

void Legalizer::expand_compare_and_swap(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  const Operand prior = builder_.temporary(operands[0].type());
  if (prior.type() == Type::I128) {
    // libatomic replaces the expected value with the prior one.
    builder_.assign(prior, operands[3]);
    builder_.discard(call_routine(
        "__atomic_compare_exchange_16", Type::I8,
        {builder_.address_of(operands[2]), builder_.address_of(Operand::storage(prior.local_id())),
         operands[4], order_argument(instruction.order),
         order_argument(instruction.failure_order)}));
  } else {
    builder_.emit(instruction, {prior.kept(), Operand(), operands[2], operands[3], operands[4]});
  }
  if (!operands[1].is_none()) {
    builder_.assign(operands[1], builder_.compare(Condition::Eq, prior.kept(), operands[3]));
  }
  builder_.assign(operands[0], prior);
}

void Legalizer::expand_wide_atomic(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  const Operand order = order_argument(instruction.order);
  if (instruction.op == Op::AtomicStore) {
    call_routine("__atomic_store_16", Type::Void,
                 {builder_.address_of(operands[0]), operands[1], order});
    return;
  }
  const Operand pointer = builder_.address_of(operands[1]);
  if (instruction.op == Op::AtomicLoad) {
    builder_.assign(operands[0], call_routine("__atomic_load_16", Type::I128, {pointer, order}));
    return;
  }
  const std::string_view name = variant_spellings(ir::VariantKind::AtomicOp)[instruction.variant];
  const std::string routine = instruction.atomic_op() == ir::AtomicOp::Exchange
                                  ? "__atomic_exchange_16"
                                  : std::string("__atomic_fetch_").append(name).append("_16");
  builder_.assign(operands[0], call_routine(routine, Type::I128, {pointer, operands[2], order}));
}

}  // namespace kit::cg
