// `va_arg` and `va_copy`, over the target's real `va_list`.
#include <algorithm>

#include "kit/abi/aapcs64.h"
#include "kit/abi/sysv_x64.h"
#include "kit/abi/win64_x64.h"
#include "kit/cg/legalize/legalizer.h"

namespace kit::cg {

using ir::Condition;
using ir::Op;
using ir::Operand;
using ir::Type;

namespace {

/// The target whose kind of `va_list` the instruction works on.
const abi::Target& list_owner(const ir::Instruction& instruction, const abi::Target& target) {
  return instruction.flags.has(ir::Flag::MicrosoftList) ? abi::x86_64_windows : target;
}

}  // namespace

void Legalizer::expand_va_copy(const Instruction& instruction) {
  const Operand destination = builder_.dereference(instruction.operands[0]);
  builder_.copy_bytes(destination, builder_.dereference(instruction.operands[1]),
                      list_owner(instruction, target_).va_list_size);
}

void Legalizer::expand_va_arg(const Instruction& instruction) {
  const Operand state = hold(builder_.dereference(builder_.snapshot(instruction.operands[1])));
  read_variadic_argument(instruction.operands[0], state, list_owner(instruction, target_));
}

void Legalizer::read_variadic_argument(Operand result, Operand state, const abi::Target& owner) {
  // The value travels as it would if it were the only argument, until the registers run out.
  const ir::Parameter parameter{result.type()};
  const ir::Signature signature{
      .parameters = {&parameter, 1},
      .variadic = true,
      .variadic_count = 1,
      .convention = &owner == &target_ ? ir::Convention::Usual : ir::Convention::Microsoft};
  const abi::Passing& passing = layouts_[module_.intern_signature(signature)].arguments[0];
  if (passing.part_count == 0) {
    return;
  }
  if (passing.by_reference) {
    const Operand pointer = builder_.temporary(Type::Ptr);
    read_variadic_argument(pointer.kept(), state, owner);
    builder_.copy_bytes(Operand::storage(result.local_id()), Operand::indirect(pointer),
                        module_.size_of(result.type()));
    return;
  }
  switch (owner.va_list_style) {
    case abi::VaListStyle::SysV:
      read_sysv_argument(result, state, passing);
      break;
    case abi::VaListStyle::Aapcs:
      read_aapcs_argument(result, state, passing);
      break;
    case abi::VaListStyle::Pointer:
      read_stack_argument(result, state,
                          std::min<uint32_t>(module_.alignment_of(result.type()),
                                             owner.largest_variadic_alignment));
      break;
  }
}

void Legalizer::read_sysv_argument(Operand result, Operand state, const abi::Passing& passing) {
  namespace sysv = abi::sysv_x64;
  struct Bank {
    abi::Place place;
    int32_t offset_field;
    uint32_t stride;
    uint32_t end;
  };
  static constexpr Bank banks[] = {
      {abi::Place::IntegerRegister, sysv::integer_offset_field, sysv::integer_save_size,
       sysv::integer_save_end},
      {abi::Place::FloatRegister, sysv::float_offset_field, sysv::float_save_size,
       sysv::save_area_size},
  };
  const Operand overflow_area = state.with_displacement(sysv::overflow_area_field);
  if (passing.parts()[0].place == abi::Place::Stack) {
    read_stack_argument(result, overflow_area, module_.alignment_of(result.type()));
    return;
  }
  const ir::LabelId on_stack = builder_.new_label();
  const ir::LabelId done = builder_.new_label();
  for (const Bank& bank : banks) {
    if (const auto count = std::ranges::count(passing.parts(), bank.place, &abi::Part::place)) {
      const Operand offset = builder_.load(Type::I32, state.with_displacement(bank.offset_field));
      branch_on(Condition::GtU, offset, bank.end - count * bank.stride, on_stack);
    }
  }
  for (const abi::Part& part : passing.parts()) {
    const Bank& bank = *std::ranges::find(banks, part.place, &Bank::place);
    const Operand field = state.with_displacement(bank.offset_field);
    const Operand offset = builder_.load(Type::I32, field);
    builder_.store(field, with_constant(Op::Iadd, offset.kept(), bank.stride));
    const Operand area = builder_.load(Type::Ptr, state.with_displacement(sysv::save_area_field));
    const Operand index = builder_.resize(Type::I64, offset, false);
    read_argument_part(result, part, Operand::indirect(area).with_index(index, 0));
  }
  builder_.jump(done);
  builder_.place(on_stack);
  read_stack_argument(result, overflow_area, module_.alignment_of(result.type()));
  builder_.place(done);
}

void Legalizer::read_aapcs_argument(Operand result, Operand state, const abi::Passing& passing) {
  namespace aapcs = abi::aapcs64;
  const bool is_float = passing.parts()[0].place == abi::Place::FloatRegister;
  const int32_t stride = is_float ? aapcs::float_save_size : aapcs::integer_save_size;
  const int64_t alignment = aapcs::argument_alignment(module_, result.type());
  const Operand offset_field =
      state.with_displacement(is_float ? aapcs::float_offset_field : aapcs::integer_offset_field);
  const Operand top_field =
      state.with_displacement(is_float ? aapcs::float_top_field : aapcs::integer_top_field);
  const ir::LabelId on_stack = builder_.new_label();
  const ir::LabelId done = builder_.new_label();

  Operand offset = hold(builder_.load(Type::I32, offset_field));
  branch_on(Condition::GeS, offset, 0, on_stack);
  if (alignment > stride && passing.part_count > 1) {
    offset =
        hold(with_constant(Op::And, with_constant(Op::Iadd, offset, alignment - 1), -alignment));
  }
  const Operand next = with_constant(Op::Iadd, offset, int64_t{passing.part_count} * stride);
  builder_.store(offset_field, next.kept());
  branch_on(Condition::GtS, next, 0, on_stack);

  const Operand top = builder_.load(Type::Ptr, top_field);
  const Operand index = builder_.resize(Type::I64, offset, true);
  const Operand saved = hold(builder_.address_of(Operand::indirect(top).with_index(index, 0)));
  for (const abi::Part& part : passing.parts()) {
    read_argument_part(result, part,
                       Operand::indirect(saved, static_cast<int32_t>(part.position) * stride));
  }
  builder_.jump(done);
  builder_.place(on_stack);
  read_stack_argument(result, state.with_displacement(aapcs::stack_field), alignment);
  builder_.place(done);
}

void Legalizer::read_argument_part(Operand result, const abi::Part& part, Operand address) {
  if (ir::is_register_type(result.type())) {
    builder_.emit({.op = Op::Load}, {result, address});
  } else {
    builder_.copy_bytes(Operand::storage(result.local_id(), static_cast<int32_t>(part.offset)),
                        address, part.size);
  }
}

/// Reads the argument that the pointer at `cursor_address` points to, and steps past it.
void Legalizer::read_stack_argument(Operand result, Operand cursor_address, int64_t alignment) {
  const uint32_t word = module_.pointer_size();
  const auto size = static_cast<uint32_t>(module_.size_of(result.type()));
  Operand cursor = builder_.load(Type::Ptr, cursor_address);
  if (alignment > word) {
    Operand bits = builder_.convert(Op::Bitcast, module_.size_type(), cursor);
    bits = with_constant(Op::And, with_constant(Op::Iadd, bits, alignment - 1), -alignment);
    cursor = builder_.convert(Op::Bitcast, Type::Ptr, bits);
  }
  const Operand next = Operand::indirect(cursor.kept(), static_cast<int32_t>(align_up(size, word)));
  builder_.store(cursor_address, builder_.address_of(next));
  read_argument_part(result, {.size = size}, Operand::indirect(cursor));
}

}  // namespace kit::cg
