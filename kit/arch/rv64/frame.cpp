// Prologues, epilogues, the stack and calls.
#include <algorithm>
#include <bit>

#include "kit/abi/lp64d.h"
#include "kit/arch/rv64/backend.h"
#include "kit/arch/rv64/target.h"

namespace kit::arch::rv64 {

using codegen::stack_alignment;
using debug::FrameRuleKind;
using ir::Type;

namespace {

uint8_t dwarf_number(Register reg) {
  return static_cast<uint8_t>(reg);
}

Source whole(Register reg) {
  return Source::in(reg, is_float(reg) ? Type::F64 : Type::I64);
}

/// The argument registers that a variadic function puts just below its stack arguments.
std::span<const Register> unnamed_registers(const codegen::Frame& frame) {
  return backend.registers.integers.arguments.subspan(
      frame.variadic ? frame.layout->integer_registers : abi::lp64d::argument_registers);
}

}  // namespace

/// Gives each saved register and its depth.
template <typename Visitor>
void Target::for_each_saved(Visitor visit) const {
  codegen::RegisterSet saved = frame_->saved;
  if (frame_->uses_frame_pointer) {
    saved |= fp;
  }
  if (frame_->uses_frame_pointer || frame_->makes_calls) {
    saved |= ra;
  }
  int32_t depth = depth_of_saves_;
  for_each_register(saved, [&](Register reg) {
    depth += word_size;
    visit(reg, depth);
  });
}

void Target::begin_function(const codegen::Frame& frame) {
  frame_ = &frame;
  depth_of_saves_ =
      static_cast<int32_t>(align_up(unnamed_registers(frame).size() * word_size, stack_alignment));
  depth_of_slots_ = depth_of_saves_;
  for_each_saved([&](Register /*reg*/, int32_t depth) {
    depth_of_slots_ = static_cast<int32_t>(align_up(depth, stack_alignment));
  });
}

int32_t Target::depth_of_stack_pointer() const {
  return depth_of_slots_ + static_cast<int32_t>(align_up(frame_->slots_size, stack_alignment) +
                                                frame_->outgoing_size);
}

/// A frame is opened in two steps if it is large, or if an epilogue cannot know its size.
int32_t Target::depth_while_saving() const {
  const bool is_small = frame_->is_known && fits_signed(depth_of_stack_pointer(), immediate_bits);
  return is_small ? depth_of_stack_pointer() : depth_of_slots_;
}

Target::Location Target::locate(const Address& address) const {
  if (address.base_kind == AddressBase::Register) {
    return {address.base, address.displacement};
  }
  if (address.base_kind == AddressBase::Outgoing) {
    return {sp, address.displacement};
  }
  const int64_t from_top = int64_t{address.displacement} -
                           (address.base_kind == AddressBase::Frame ? depth_of_slots_ : 0);
  return frame_->uses_frame_pointer ? Location{fp, from_top + depth_of_saves_}
                                    : Location{sp, from_top + depth_of_stack_pointer()};
}

void Target::prologue() {
  const int32_t opened = depth_while_saving();
  if (opened != 0) {
    adjust_stack(-opened);
    emitter_.add_frame_rule({FrameRuleKind::DefineCfaOffset, 0, opened});
  }
  for_each_saved(
      [&](Register reg, int32_t depth) { store(Address::at(sp, opened - depth), whole(reg)); });
  for_each_saved([&](Register reg, int32_t depth) {
    emitter_.add_frame_rule({FrameRuleKind::SavedAt, dwarf_number(reg), -depth});
  });
  const std::span<const Register> unnamed = unnamed_registers(*frame_);
  for (size_t index = 0; index < unnamed.size(); ++index) {
    store(Address::at(sp, opened) + -word_size * static_cast<int64_t>(unnamed.size() - index),
          whole(unnamed[index]));
  }
  if (frame_->uses_frame_pointer) {
    add_constant(fp, sp, opened - depth_of_saves_);
    emitter_.add_frame_rule({FrameRuleKind::DefineCfa, dwarf_number(fp), depth_of_saves_});
  }
  adjust_stack(opened - depth_of_stack_pointer());
  if (!frame_->uses_frame_pointer && opened != depth_of_stack_pointer()) {
    emitter_.add_frame_rule({FrameRuleKind::DefineCfaOffset, 0, depth_of_stack_pointer()});
  }
}

/// The caller adds `RestoreState` after its last instruction.
void Target::epilogue() {
  const int32_t opened = depth_while_saving();
  emitter_.add_frame_rule({FrameRuleKind::RememberState});
  if (frame_->uses_frame_pointer) {
    add_constant(sp, fp, depth_of_saves_ - opened);
  } else {
    adjust_stack(depth_of_stack_pointer() - opened);
  }
  if (frame_->uses_frame_pointer || opened != depth_of_stack_pointer()) {
    emitter_.add_frame_rule({FrameRuleKind::DefineCfa, dwarf_number(sp), opened});
  }
  for_each_saved([&](Register reg, int32_t depth) {
    move(reg, Source::at(Address::at(sp, opened - depth), whole(reg).type));
  });
  if (opened != 0) {
    adjust_stack(opened);
    emitter_.add_frame_rule({FrameRuleKind::DefineCfaOffset, 0, 0});
  }
  for_each_saved([&](Register reg, int32_t /*depth*/) {
    emitter_.add_frame_rule({FrameRuleKind::Restored, dwarf_number(reg)});
  });
}

void Target::return_from_function() {
  epilogue();
  jump_to(ra);
  emitter_.add_frame_rule({FrameRuleKind::RestoreState});
}

void Target::start_variadic_arguments(Register state) {
  const int64_t first =
      int64_t{frame_->layout->stack_size} - word_size * std::ssize(unnamed_registers(*frame_));
  store(Address::at(state), Source::address_of(Address::in(AddressBase::Incoming, 0) + first));
}

void Target::adjust_stack(int32_t bytes) {
  add_constant(sp, sp, bytes);
}

void Target::allocate_stack(Register result, Register size, uint32_t alignment) {
  const int64_t mask = -int64_t{std::max(alignment, stack_alignment)};
  emit(Form::Sub, scratch, sp, size);
  if (fits_signed(mask, immediate_bits)) {
    emit_immediate(Form::Andi, sp, scratch, mask);
  } else {
    load_constant(far_scratch, mask);
    emit(Form::And, sp, scratch, far_scratch);
  }
  save_stack(result);
}

void Target::save_stack(Register result) {
  copy_register(result, sp);
}

void Target::restore_stack(Register token) {
  copy_register(sp, token);
}

void Target::transfer(const Source& callee, Register link) {
  if (callee.is_register()) {
    emit_immediate(Form::Jalr, link, callee.reg, 0);
    return;
  }
  const uint8_t through = link == zero ? tail_call_register : field_of(link);
  emit_relocated({.form = Form::Auipc, .rd = through}, obj::RelocationKind::Rv64Call,
                 callee.address.symbol);
  emitter_.append(full_word({.form = Form::Jalr, .rd = field_of(link), .rs1 = through}));
}

void Target::call(const Source& callee, const abi::CallLayout& /*layout*/, bool /*variadic*/) {
  transfer(callee, ra);
}

void Target::tail_call(const Source& callee, const abi::CallLayout& /*layout*/, bool /*variadic*/) {
  epilogue();
  transfer(callee, zero);
  emitter_.add_frame_rule({FrameRuleKind::RestoreState});
}

}  // namespace kit::arch::rv64
