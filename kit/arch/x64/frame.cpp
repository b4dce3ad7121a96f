// Prologues, epilogues, the stack and calls.
#include "kit/abi/sysv_x64.h"
#include "kit/arch/x64/backend.h"
#include "kit/arch/x64/target.h"

namespace kit::arch::x64 {

using debug::FrameRuleKind;
using ir::Type;
namespace sysv = abi::sysv_x64;

namespace {

constexpr int32_t word = 8;

/// The register save area lies just above the slots.
constexpr Address save_area = Address::in(AddressBase::Frame, 0);

}  // namespace

int32_t Target::depth_of_pushes() const {
  return word * (1 + (frame_->uses_frame_pointer ? 1 : 0) + std::popcount(frame_->saved.bits()));
}

int32_t Target::depth_of_stack_pointer() const {
  const uint64_t below =
      align_up(frame_->slots_size, codegen::stack_alignment) + frame_->outgoing_size;
  const bool needs_room =
      below != 0 || frame_->makes_calls || frame_->variadic || frame_->uses_frame_pointer;
  return needs_room ? depth_of_slots_ + static_cast<int32_t>(below) : depth_of_pushes();
}

void Target::begin_function(const codegen::Frame& frame) {
  frame_ = &frame;
  depth_of_slots_ = static_cast<int32_t>(align_up(depth_of_pushes(), codegen::stack_alignment) +
                                         (frame.variadic ? sysv::save_area_size : 0));
}

void Target::push_saved(Register reg, int32_t cfa_offset) {
  emit(Form::Push, word, reg, Operand());
  if (!frame_->uses_frame_pointer || reg == rbp) {
    emitter_.add_frame_rule({FrameRuleKind::DefineCfaOffset, 0, cfa_offset});
  }
  emitter_.add_frame_rule({FrameRuleKind::SavedAt, dwarf_number(reg), -cfa_offset});
}

void Target::prologue() {
  int32_t depth = word;
  if (frame_->uses_frame_pointer) {
    depth += word;
    push_saved(rbp, depth);
    copy_register(rbp, rsp, Type::I64);
    emitter_.add_frame_rule({FrameRuleKind::DefineCfa, dwarf_number(rbp), depth});
  }
  for_each_register(frame_->saved, [&](Register reg) {
    depth += word;
    push_saved(reg, depth);
  });
  if (depth != depth_of_stack_pointer()) {
    adjust_stack(depth - depth_of_stack_pointer());
    if (!frame_->uses_frame_pointer) {
      emitter_.add_frame_rule({FrameRuleKind::DefineCfaOffset, 0, depth_of_stack_pointer()});
    }
  }
  if (frame_->variadic) {
    save_variadic_registers();
  }
}

void Target::save_variadic_registers() {
  const codegen::RegisterFile& registers = backend.registers;
  for (size_t index = frame_->layout->integer_registers; index < sysv::integer_argument_registers;
       ++index) {
    store(save_area + index * sysv::integer_save_size,
          Source::in(registers.integers.arguments[index], Type::I64));
  }
  for (size_t index = frame_->layout->float_registers; index < sysv::float_argument_registers;
       ++index) {
    store(save_area + (sysv::integer_save_end + index * sysv::float_save_size),
          Source::in(registers.floats.arguments[index], Type::F128));
  }
}

void Target::start_variadic_arguments(Register state) {
  const abi::CallLayout& layout = *frame_->layout;
  const uint32_t integer_offset = layout.integer_registers * sysv::integer_save_size;
  const uint32_t float_offset =
      sysv::integer_save_end + layout.float_registers * sysv::float_save_size;
  const Address overflow_area = Address::in(AddressBase::Incoming, 0) + layout.stack_size;
  store(Address::at(state, sysv::integer_offset_field),
        Source::constant(integer_offset, Type::I32));
  store(Address::at(state, sysv::float_offset_field), Source::constant(float_offset, Type::I32));
  store(Address::at(state, sysv::overflow_area_field), Source::address_of(overflow_area));
  store(Address::at(state, sysv::save_area_field), Source::address_of(save_area));
}

/// The caller adds `RestoreState` after its last instruction.
void Target::epilogue() {
  emitter_.add_frame_rule({FrameRuleKind::RememberState});
  int32_t depth = depth_of_pushes();
  const auto note_depth = [&] {
    if (!frame_->uses_frame_pointer) {
      emitter_.add_frame_rule({FrameRuleKind::DefineCfaOffset, 0, depth});
    }
  };
  if (frame_->uses_frame_pointer && !frame_->saved.empty()) {
    emit(Form::Lea, word, rsp, memory(Address::in(AddressBase::Incoming, -depth)));
  } else if (!frame_->uses_frame_pointer && depth != depth_of_stack_pointer()) {
    adjust_stack(depth_of_stack_pointer() - depth);
    note_depth();
  }
  for (unsigned number = 16; number-- > 0;) {
    if (frame_->saved.has(codegen::integer_register(number))) {
      emit(Form::Pop, word, codegen::integer_register(number), Operand());
      depth -= word;
      note_depth();
    }
  }
  if (frame_->uses_frame_pointer) {
    emit(Form::Leave);
    emitter_.add_frame_rule({FrameRuleKind::DefineCfa, dwarf_number(rsp), word});
  }
}

void Target::return_from_function() {
  epilogue();
  emit(Form::Ret);
  emitter_.add_frame_rule({FrameRuleKind::RestoreState});
}

void Target::adjust_stack(int32_t bytes) {
  arithmetic(bytes < 0 ? ir::Op::Isub : ir::Op::Iadd, rsp, rsp,
             Source::constant(std::abs(bytes), Type::I64));
}

void Target::allocate_stack(Register result, Register size, uint32_t alignment) {
  const int64_t rounding = std::max(alignment, codegen::stack_alignment);
  arithmetic(ir::Op::Isub, rsp, rsp, Source::in(size, Type::I64));
  arithmetic(ir::Op::And, rsp, rsp, Source::constant(-rounding, Type::I64));
  save_stack(result);
}

void Target::save_stack(Register result) {
  copy_register(result, rsp, Type::I64);
}

void Target::restore_stack(Register token) {
  copy_register(rsp, token, Type::I64);
}

void Target::transfer(const Source& callee, Form direct, Form indirect) {
  if (callee.is_register()) {
    emit(indirect, word, callee.reg);
  } else {
    emit_to_symbol(direct, callee.address.symbol);
  }
}

void Target::call(const Source& callee, const abi::CallLayout& layout, bool variadic) {
  if (variadic) {
    move(rax, Source::constant(layout.float_registers, Type::I32));
  }
  transfer(callee, Form::Call, Form::CallIndirect);
}

void Target::tail_call(const Source& callee, const abi::CallLayout& layout, bool variadic) {
  if (variadic) {
    move(rax, Source::constant(layout.float_registers, Type::I32));
  }
  epilogue();
  transfer(callee, Form::Jump, Form::JumpIndirect);
  emitter_.add_frame_rule({FrameRuleKind::RestoreState});
}

}  // namespace kit::arch::x64
