// Prologues, epilogues, the stack and calls.
#include "kit/abi/sysv_x64.h"
#include "kit/abi/win64_x64.h"
#include "kit/arch/x64/target.h"

namespace kit::arch::x64 {

using codegen::RegisterSet;
using debug::FrameRuleKind;
using ir::Type;
namespace sysv = abi::sysv_x64;

namespace {

constexpr int32_t record_size = 2 * word_size;
constexpr int32_t page_size = 4096;
/// Two smaller steps, for a frame and for a call's arguments, cannot skip a guard page.
constexpr int32_t least_probed_size = page_size / 2 - vector_size;

constexpr RegisterSet integer_registers =
    RegisterSet::from_bits(low_bits_mask(to_index(Register::FirstFloat)));

constexpr Address incoming = Address::in(AddressBase::Incoming, 0);
/// The register save area lies just above the slots.
constexpr Address save_area = Address::in(AddressBase::Frame, 0);

}  // namespace

Target::Target(codegen::Emitter& emitter)
    : emitter_(emitter),
      backend_(emitter.objects().backend()),
      float_scratch_(codegen::float_register(number_of(backend_.registers.floats.shuffle) + 1)),
      has_steps_(backend_.target->object_format == abi::ObjectFormat::Coff) {}

int32_t Target::depth_of_pushes() const {
  return word_size * (1 + (frame_->uses_frame_pointer ? 1 : 0) + std::popcount(pushed_.bits()));
}

int32_t Target::depth_of_saves() const {
  return static_cast<int32_t>(align_up(depth_of_pushes(), codegen::stack_alignment)) +
         vector_size * std::popcount(saved_vectors_.bits());
}

int32_t Target::depth_of_stack_pointer() const {
  const uint64_t below =
      align_up(frame_->slots_size, codegen::stack_alignment) + frame_->outgoing_size;
  const bool needs_room = below != 0 || frame_->makes_calls || frame_->variadic ||
                          frame_->uses_frame_pointer || !saved_vectors_.empty();
  return needs_room ? depth_of_slots_ + static_cast<int32_t>(below) : depth_of_pushes();
}

void Target::begin_function(const codegen::Frame& frame) {
  frame_ = &frame;
  // Among functions of another convention, any call may overwrite what only Microsoft's keeps.
  const RegisterSet saved =
      is_microsoft() ? frame.saved | microsoft_saved.without(backend_.registers.callee_saved)
                     : frame.saved;
  pushed_ = saved & integer_registers;
  saved_vectors_ = saved.without(integer_registers);
  const int32_t save_area_size = is_microsoft() ? vector_size : sysv::save_area_size;
  depth_of_slots_ = depth_of_saves() + (frame.variadic ? save_area_size : 0);
}

/// The red zone, if there is one. Otherwise the home of the register arguments, unless that is in
/// use, in which case the save area is not.
Address Target::spare_memory() const {
  if (!is_microsoft()) {
    return Address::at(rsp);
  }
  return (frame_->variadic ? save_area : incoming) + vector_size;
}

void Target::add_rule(debug::FrameRule rule) {
  if (!has_steps_) {
    emitter_.add_frame_rule(rule);
  }
}

void Target::add_step(FrameRuleKind kind, Register reg, int32_t offset) {
  if (has_steps_) {
    emitter_.add_frame_rule({kind, dwarf_number(reg), offset});
  }
}

void Target::push_saved(Register reg, int32_t cfa_offset) {
  emit(Form::Push, word_size, reg, Operand());
  if (!frame_->uses_frame_pointer || reg == rbp) {
    add_rule({FrameRuleKind::DefineCfaOffset, 0, cfa_offset});
  }
  add_rule({FrameRuleKind::SavedAt, dwarf_number(reg), -cfa_offset});
  add_step(FrameRuleKind::Pushed, reg, word_size);
}

void Target::open_frame(int32_t from, int32_t to) {
  if (from != to) {
    adjust_stack(from - to);
    add_step(FrameRuleKind::Allocated, rax, to - from);
    if (!frame_->uses_frame_pointer) {
      add_rule({FrameRuleKind::DefineCfaOffset, 0, to});
    }
  }
}

void Target::save_vectors(int32_t depth) {
  int32_t place = depth_of_saves();
  for_each_register(saved_vectors_, [&](Register reg) {
    store(incoming + -place, Source::in(reg, Type::F128));
    add_rule({FrameRuleKind::SavedAt, dwarf_number(reg), -place});
    add_step(FrameRuleKind::Stored, reg, depth - place);
    place -= vector_size;
  });
}

void Target::restore_vectors() {
  int32_t place = depth_of_saves();
  for_each_register(saved_vectors_, [&](Register reg) {
    move(reg, Source::at(incoming + -place, Type::F128));
    place -= vector_size;
  });
}

void Target::prologue() {
  // Windows finds what was pushed from the stack pointer that the frame pointer was set from.
  const bool sets_frame_last = has_steps_ && frame_->uses_frame_pointer;
  int32_t depth = word_size;
  if (frame_->uses_frame_pointer) {
    depth = record_size;
    push_saved(rbp, depth);
  }
  if (frame_->uses_frame_pointer && !sets_frame_last) {
    copy_register(rbp, rsp, Type::I64);
    add_rule({FrameRuleKind::DefineCfa, dwarf_number(rbp), depth});
  }
  for_each_register(pushed_, [&](Register reg) {
    depth += word_size;
    push_saved(reg, depth);
  });
  const int32_t described_depth = sets_frame_last ? depth_of_saves() : depth_of_stack_pointer();
  open_frame(depth, described_depth);
  if (sets_frame_last) {
    emit(Form::Lea, word_size, rbp, memory(Address::at(rsp, described_depth - record_size)));
    add_step(FrameRuleKind::FrameSet, rbp, described_depth - record_size);
  }
  save_vectors(described_depth);
  add_step(FrameRuleKind::PrologueEnd);
  if (described_depth != depth_of_stack_pointer()) {
    adjust_stack(described_depth - depth_of_stack_pointer());
  }
  if (frame_->variadic) {
    save_variadic_registers();
  }
}

void Target::save_variadic_registers() {
  const codegen::RegisterFile& registers = backend_.registers;
  if (is_microsoft()) {
    namespace win64 = abi::win64_x64;
    for (size_t slot = frame_->layout->integer_registers;
         slot < std::size(win64::integer_positions); ++slot) {
      store(incoming + slot * win64::slot_size,
            Source::in(registers.integers.arguments[win64::integer_positions[slot]], Type::I64));
    }
    return;
  }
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
  if (is_microsoft()) {
    store(Address::at(state), Source::address_of(incoming + layout.variadic_start));
    return;
  }
  const uint32_t integer_offset = layout.integer_registers * sysv::integer_save_size;
  const uint32_t float_offset =
      sysv::integer_save_end + layout.float_registers * sysv::float_save_size;
  const Address overflow_area = incoming + layout.stack_size;
  store(Address::at(state, sysv::integer_offset_field),
        Source::constant(integer_offset, Type::I32));
  store(Address::at(state, sysv::float_offset_field), Source::constant(float_offset, Type::I32));
  store(Address::at(state, sysv::overflow_area_field), Source::address_of(overflow_area));
  store(Address::at(state, sysv::save_area_field), Source::address_of(save_area));
}

/// The caller adds `RestoreState` after its last instruction.
void Target::epilogue() {
  restore_vectors();
  add_rule({FrameRuleKind::RememberState});
  int32_t depth = depth_of_pushes();
  const auto note_depth = [&] {
    if (!frame_->uses_frame_pointer) {
      add_rule({FrameRuleKind::DefineCfaOffset, 0, depth});
    }
  };
  if (frame_->uses_frame_pointer && (has_steps_ || !pushed_.empty())) {
    emit(Form::Lea, word_size, rsp, memory(Address::in(AddressBase::Incoming, -depth)));
  } else if (!frame_->uses_frame_pointer && depth != depth_of_stack_pointer()) {
    adjust_stack(depth_of_stack_pointer() - depth);
    note_depth();
  }
  for (unsigned number = 16; number-- > 0;) {
    if (pushed_.has(codegen::integer_register(number))) {
      emit(Form::Pop, word_size, codegen::integer_register(number), Operand());
      depth -= word_size;
      note_depth();
    }
  }
  if (frame_->uses_frame_pointer) {
    // Windows does not know `leave` for part of an epilogue.
    emit(has_steps_ ? Form::Pop : Form::Leave, has_steps_ ? word_size : 0, has_steps_ ? rbp : rax,
         Operand());
    add_rule({FrameRuleKind::DefineCfa, dwarf_number(rsp), word_size});
  }
}

void Target::return_from_function() {
  epilogue();
  emit(Form::Ret);
  add_rule({FrameRuleKind::RestoreState});
}

void Target::touch(const Address& address) {
  emit(Form::Test, sizeof(int32_t), rax, memory(address));
}

void Target::adjust_stack(int32_t bytes) {
  if (backend_.target->probes_stack && -bytes >= least_probed_size) {
    const Label again = emitter_.new_label();
    move(scratch, Source::constant(0, Type::I64));
    emitter_.place(again);
    touch({.base = rsp, .index = scratch});
    arithmetic(ir::Op::Isub, scratch, scratch, Source::constant(page_size, Type::I64));
    branch({ir::Condition::GtS, false, Source::in(scratch, Type::I64),
            Source::constant(bytes, Type::I64)},
           again);
    touch(Address::at(rsp, bytes));
  }
  arithmetic(bytes < 0 ? ir::Op::Isub : ir::Op::Iadd, rsp, rsp,
             Source::constant(std::abs(bytes), Type::I64));
}

void Target::allocate_stack(Register result, Register size, uint32_t alignment) {
  const int64_t rounding = std::max(alignment, codegen::stack_alignment);
  const Register bottom = backend_.target->probes_stack ? scratch : rsp;
  arithmetic(ir::Op::Isub, bottom, rsp, Source::in(size, Type::I64));
  arithmetic(ir::Op::And, bottom, bottom, Source::constant(-rounding, Type::I64));
  if (bottom != rsp) {
    const Label again = emitter_.new_label();
    emitter_.place(again);
    touch(Address::at(rsp));
    arithmetic(ir::Op::Isub, rsp, rsp, Source::constant(page_size, Type::I64));
    branch({ir::Condition::GtU, false, Source::in(rsp, Type::I64), Source::in(bottom, Type::I64)},
           again);
    restore_stack(bottom);
    touch(Address::at(rsp));
  }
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
    emit(indirect, word_size, callee.reg);
  } else {
    emit_to_symbol(direct, callee.address.symbol);
  }
}

void Target::count_float_arguments(const abi::CallLayout& layout, bool variadic) {
  if (variadic && layout.convention != ir::Convention::Microsoft) {
    move(rax, Source::constant(layout.float_registers, Type::I32));
  }
}

void Target::call(const Source& callee, const abi::CallLayout& layout, bool variadic) {
  count_float_arguments(layout, variadic);
  transfer(callee, Form::Call, Form::CallIndirect);
}

void Target::tail_call(const Source& callee, const abi::CallLayout& layout, bool variadic) {
  count_float_arguments(layout, variadic);
  if (has_steps_ && callee.is_register()) {
    // An idle REX.W tells Windows that the jump ends an epilogue.
    copy_register(rax, callee.reg, Type::I64);
    epilogue();
    emit(Prefix::RexW);
    jump_to(rax);
    return;
  }
  epilogue();
  transfer(callee, Form::Jump, Form::JumpIndirect);
  add_rule({FrameRuleKind::RestoreState});
}

}  // namespace kit::arch::x64
