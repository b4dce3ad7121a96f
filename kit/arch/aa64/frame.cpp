// Prologues, epilogues, the stack and calls.
//
// x29 points at the frame record, which is the caller's x29 and x30. The other saved registers lie
// just above it, and a variadic function's register save area is at the very top. The shapes are:
//
// - `None`: a leaf that needs no stack has no prologue.
// - `RecordAtBottom`: with no outgoing arguments the slots go above the saved registers, so that
//   storing the record also opens the whole frame. With nothing but the record, this is the slim
//   prologue.
// - `Small`: the slots and outgoing arguments are below the record, and one `sub` opens everything.
// - `Fat`: the same layout, opened in two steps, for a frame that is large, moves, or is not yet
//   known.
#include <algorithm>

#include "kit/abi/aapcs64.h"
#include "kit/arch/aa64/target.h"

namespace kit::arch::aa64 {

using debug::FrameRuleKind;
using ir::Type;
namespace aapcs = abi::aapcs64;

namespace {

constexpr int32_t record_size = 2 * word_size;
/// The reach of `stp` and `ldp`.
constexpr int32_t largest_small_frame = 504;
constexpr int32_t page_size = 4096;
/// Two smaller steps, for a frame and for a call's arguments, cannot skip a guard page.
constexpr int32_t least_probed_size = page_size / 2 - largest_small_frame;

constexpr int32_t integer_save_area_size = aapcs::argument_registers * aapcs::integer_save_size;
constexpr int32_t float_save_area_size = aapcs::argument_registers * aapcs::float_save_size;
constexpr Address integer_save_top = Address::in(AddressBase::Incoming, 0);
constexpr Address float_save_top = integer_save_top + -integer_save_area_size;

uint8_t dwarf_number(Register reg) {
  return static_cast<uint8_t>(number_of(reg) + (is_float(reg) ? first_dwarf_float_register : 0));
}

int32_t aligned(uint64_t size) {
  return static_cast<int32_t>(align_up(size, codegen::stack_alignment));
}

/// The offset of a register's copy from the top of its save area.
int32_t saved_argument_offset(uint32_t position, int32_t stride) {
  return -static_cast<int32_t>(aapcs::argument_registers - position) * stride;
}

}  // namespace

Target::Target(codegen::Emitter& emitter)
    : emitter_(emitter),
      backend_(emitter.objects().backend()),
      has_steps_(backend_.target->object_format == abi::ObjectFormat::Coff) {}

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

int32_t Target::save_area_size() const {
  if (!frame_->variadic) {
    return 0;
  }
  return backend_.target->va_list_style == abi::VaListStyle::Aapcs
             ? integer_save_area_size + float_save_area_size
             : aligned(std::max(-frame_->layout->variadic_start, 0));
}

int32_t Target::depth_of_saves() const {
  return save_area_size() + aligned(record_size + word_size * std::popcount(frame_->saved.bits()));
}

int32_t Target::depth_of_stack_pointer() const {
  if (shape_ == FrameShape::None) {
    return 0;
  }
  return depth_of_saves() + aligned(frame_->slots_size) + aligned(frame_->outgoing_size);
}

Target::FrameShape Target::choose_shape() const {
  if (frame_->uses_frame_pointer) {
    return FrameShape::Fat;
  }
  const int32_t size =
      depth_of_saves() + aligned(frame_->slots_size) + aligned(frame_->outgoing_size);
  if (size == record_size && !frame_->makes_calls) {
    return FrameShape::None;
  }
  if (size > largest_small_frame) {
    return FrameShape::Fat;
  }
  return frame_->outgoing_size == 0 ? FrameShape::RecordAtBottom : FrameShape::Small;
}

void Target::begin_function(const codegen::Frame& frame) {
  frame_ = &frame;
  shape_ = choose_shape();
  const bool is_at_bottom = shape_ == FrameShape::RecordAtBottom;
  depth_of_record_ = is_at_bottom ? depth_of_stack_pointer() : depth_of_saves();
  depth_of_slots_ = is_at_bottom ? save_area_size() : depth_of_record_;
}

Address Target::resolve(const Address& address) const {
  Address resolved = address;
  resolved.base_kind = AddressBase::Register;
  resolved.base = sp;
  if (address.base_kind == AddressBase::Outgoing) {
    return resolved;
  }
  if (address.base_kind != AddressBase::Frame && address.base_kind != AddressBase::Incoming) {
    return address;
  }
  const int32_t depth = address.base_kind == AddressBase::Frame ? depth_of_slots_ : 0;
  // Positive offsets reach much further than negative ones, so sp is better while it stays put.
  if (!frame_->uses_frame_pointer) {
    return resolved + (depth_of_stack_pointer() - depth);
  }
  resolved.base = frame_pointer;
  return resolved + (depth_of_record_ - depth);
}

void Target::note_save(Register reg, int32_t above_record, bool is_restored) {
  add_rule({is_restored ? FrameRuleKind::Restored : FrameRuleKind::SavedAt, dwarf_number(reg),
            above_record - depth_of_record_});
}

/// Saves or restores the callee-saved registers, two at a time where they are of one class.
/// Windows can describe a pair only of neighbours.
void Target::transfer_saved_registers(int32_t record_offset, bool restores) {
  static constexpr Form forms[2][2][2] = {
      {{Form::Str, Form::Stp}, {Form::StrFloat, Form::StpFloat}},
      {{Form::Ldr, Form::Ldp}, {Form::LdrFloat, Form::LdpFloat}}};
  int32_t above = record_size;
  for (uint64_t bits = frame_->saved.bits(); bits != 0; bits &= bits - 1) {
    const auto first = static_cast<Register>(std::countr_zero(bits));
    const auto second = static_cast<Register>(std::countr_zero(bits & (bits - 1)));
    const bool is_pair = second != Register::Limit && class_of(first) == class_of(second) &&
                         (!has_steps_ || number_of(second) == number_of(first) + 1);
    const Form form = forms[restores ? 1 : 0][to_index(class_of(first))][is_pair ? 1 : 0];
    if (is_pair) {
      emit(form, word_size, first, second, sp, record_offset + above);
      note_save(second, above + word_size, restores);
      bits &= bits - 1;
    } else {
      emit(form, word_size, first, sp, record_offset + above);
    }
    note_save(first, above, restores);
    add_step(is_pair ? FrameRuleKind::StoredPair : FrameRuleKind::Stored, first,
             record_offset + above);
    above += is_pair ? 2 * word_size : word_size;
  }
}

void Target::prologue() {
  if (shape_ == FrameShape::None) {
    return;
  }
  const int32_t below_record = depth_of_stack_pointer() - depth_of_record_;
  const int32_t record_offset = shape_ == FrameShape::Small ? below_record : 0;
  if (shape_ == FrameShape::Small) {
    adjust_stack(-depth_of_stack_pointer());
    add_rule({FrameRuleKind::DefineCfaOffset, 0, depth_of_stack_pointer()});
    add_step(FrameRuleKind::Allocated, {}, depth_of_stack_pointer());
    emit(Form::Stp, word_size, frame_pointer, link_register, sp, record_offset);
    add_step(FrameRuleKind::StoredPair, frame_pointer, record_offset);
  } else {
    emit(Form::StpPre, word_size, frame_pointer, link_register, sp, -depth_of_record_);
    add_rule({FrameRuleKind::DefineCfaOffset, 0, depth_of_record_});
    add_step(FrameRuleKind::PushedPair, frame_pointer, depth_of_record_);
  }
  note_save(frame_pointer, 0, false);
  note_save(link_register, word_size, false);
  transfer_saved_registers(record_offset, false);
  add_constant(frame_pointer, sp, record_offset);
  add_step(FrameRuleKind::FrameSet, frame_pointer, record_offset);
  add_step(FrameRuleKind::PrologueEnd);
  if (shape_ == FrameShape::Fat) {
    add_rule({FrameRuleKind::DefineCfa, dwarf_number(frame_pointer), depth_of_record_});
    adjust_stack(-below_record);
  }
  if (save_area_size() != 0) {
    save_variadic_registers();
  }
}

void Target::save_variadic_registers() {
  for (uint32_t index = frame_->layout->integer_registers; index < aapcs::argument_registers;
       ++index) {
    store(integer_save_top + saved_argument_offset(index, aapcs::integer_save_size),
          Source::in(backend_.registers.integers.arguments[index], Type::I64));
  }
  if (save_area_size() <= integer_save_area_size) {
    return;
  }
  for (uint32_t index = frame_->layout->float_registers; index < aapcs::argument_registers;
       ++index) {
    store(float_save_top + saved_argument_offset(index, aapcs::float_save_size),
          Source::in(backend_.registers.floats.arguments[index], Type::F128));
  }
}

void Target::start_variadic_arguments(Register state) {
  const abi::CallLayout& layout = *frame_->layout;
  if (backend_.target->va_list_style == abi::VaListStyle::Pointer) {
    store(Address::at(state),
          Source::address_of(Address::in(AddressBase::Incoming, layout.variadic_start)));
    return;
  }
  const auto offset_of = [](uint32_t used, int32_t stride) {
    return Source::constant(saved_argument_offset(used, stride), Type::I32);
  };
  store(Address::at(state, aapcs::stack_field),
        Source::address_of(Address::in(AddressBase::Incoming, 0) + layout.stack_size));
  store(Address::at(state, aapcs::integer_top_field), Source::address_of(integer_save_top));
  store(Address::at(state, aapcs::float_top_field), Source::address_of(float_save_top));
  store(Address::at(state, aapcs::integer_offset_field),
        offset_of(layout.integer_registers, aapcs::integer_save_size));
  store(Address::at(state, aapcs::float_offset_field),
        offset_of(layout.float_registers, aapcs::float_save_size));
}

/// `leave` emits the instruction that leaves the function.
template <typename Leave>
void Target::epilogue(Leave leave) {
  if (shape_ == FrameShape::None) {
    leave();
    return;
  }
  add_rule({FrameRuleKind::RememberState});
  add_step(FrameRuleKind::EpilogueStart);
  if (shape_ == FrameShape::Small) {
    const int32_t record_offset = depth_of_stack_pointer() - depth_of_record_;
    transfer_saved_registers(record_offset, true);
    emit(Form::Ldp, word_size, frame_pointer, link_register, sp, record_offset);
    add_step(FrameRuleKind::StoredPair, frame_pointer, record_offset);
    adjust_stack(depth_of_stack_pointer());
    add_step(FrameRuleKind::Allocated, {}, depth_of_stack_pointer());
  } else {
    if (shape_ == FrameShape::Fat) {
      restore_stack(frame_pointer);
      add_step(FrameRuleKind::FrameSet, frame_pointer);
    }
    transfer_saved_registers(0, true);
    emit(Form::LdpPost, word_size, frame_pointer, link_register, sp, depth_of_record_);
    add_step(FrameRuleKind::PushedPair, frame_pointer, depth_of_record_);
  }
  add_step(FrameRuleKind::EpilogueEnd);
  note_save(frame_pointer, 0, true);
  note_save(link_register, word_size, true);
  add_rule({FrameRuleKind::DefineCfa, dwarf_number(sp), 0});
  leave();
  add_rule({FrameRuleKind::RestoreState});
}

void Target::return_from_function() {
  epilogue([this] { emit(Form::Ret, {}); });
}

void Target::descend_by_pages() {
  const Label again = emitter_.new_label();
  save_stack(address_scratch);
  emitter_.place(again);
  emit(Form::Ldr, word_size, zero_register, address_scratch, 0);
  emit(Form::SubImm, word_size, address_scratch, address_scratch, page_size);
  branch({ir::Condition::GtU, false, Source::in(address_scratch, Type::I64),
          Source::in(value_scratch, Type::I64)},
         again);
  emit(Form::Ldr, word_size, zero_register, value_scratch, 0);
  restore_stack(value_scratch);
}

void Target::adjust_stack(int32_t bytes) {
  const bool probes = backend_.target->probes_stack && -bytes >= least_probed_size;
  add_constant(probes ? value_scratch : sp, sp, bytes);
  if (probes) {
    descend_by_pages();
  }
}

void Target::allocate_stack(Register result, Register size, uint32_t alignment) {
  const int64_t rounding = std::max(alignment, codegen::stack_alignment);
  const bool probes = backend_.target->probes_stack;
  emit(Form::SubExtended, word_size, address_scratch, sp, size);
  emit(Form::AndImm, word_size, probes ? value_scratch : sp, address_scratch, -rounding);
  if (probes) {
    descend_by_pages();
  }
  save_stack(result);
}

void Target::save_stack(Register result) {
  add_constant(result, sp, 0);
}

void Target::restore_stack(Register token) {
  add_constant(sp, token, 0);
}

void Target::transfer(const Source& callee, Form direct, Form indirect,
                      obj::RelocationKind relocation) {
  if (callee.is_register()) {
    emit(indirect, {}, callee.reg);
  } else {
    emitter_.relocate(relocation, callee.address.symbol, 0);
    emit(direct, {}, 0);
  }
}

void Target::call(const Source& callee, const abi::CallLayout& /*layout*/, bool /*variadic*/) {
  transfer(callee, Form::Bl, Form::Blr, obj::RelocationKind::Aa64Call26);
}

void Target::tail_call(const Source& callee, const abi::CallLayout& /*layout*/, bool /*variadic*/) {
  epilogue([&] { transfer(callee, Form::B, Form::Br, obj::RelocationKind::Aa64Jump26); });
}

}  // namespace kit::arch::aa64
