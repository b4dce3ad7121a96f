// Selection for frames, calls and returns.
#include <algorithm>

#include "kit/interp/lower/selector.h"
#include "kit/interp/runtime/host_bridge.h"
#include "kit/interp/runtime/image.h"
#include "kit/support/diagnostic.h"

namespace kit::interp {

using opt::Node;
using opt::SlotId;

namespace {

/// Slots that would take a frame past this are allocated as by `alloca`, so offsets stay narrow.
constexpr uint64_t largest_static_frame = uint64_t{1} << 20;
constexpr uint64_t largest_result = uint64_t{1} << 30;

constexpr Operand frame_size{.kind = Operand::Kind::FrameSize};
constexpr Operand frame_extent{.kind = Operand::Kind::Extent};

}  // namespace

/// A register that is never shared, and so keeps its value across a `longjmp`.
Operand Selector::reserve_word() {
  const Operand word = Operand::at(code_.frame_size);
  code_.frame_size += word_size;
  return word;
}

void Selector::select_prologue() {
  const CallSignature& signature = lowering_.signature(function_.descriptor.signature);
  code_.frame_size = parameter_offset(signature.parameters.size());
  if (has_va_start_) {
    // This comes first, since the variadic arguments lie over the rest of the frame.
    variadic_area_ = reserve_word();
    entry_limit_ = reserve_word();
    emit(Operation::EnterVariadic, variadic_area_, {Operand::pointer(&signature), frame_extent});
    emit(Operation::LoadU64, entry_limit_,
         {variadic_area_, Operand::immediate(offsetof(VariadicArea, previous_limit))});
  }
  if (has_alloca_) {
    save_entry_limit();
  }
  place_slots();
  for (size_t index = 0; index < function_.parameter_slots.size(); ++index) {
    const SlotId slot = function_.parameter_slots[index];
    if (slot != SlotId::None && is_slot_used_[slot] != 0) {
      copy(slots_[slot], {.base = Operand::at(parameter_offset(index))},
           signature.parameters[index].size);
    }
  }
}

void Selector::save_entry_limit() {
  if (entry_limit_.kind == Operand::Kind::None) {
    entry_limit_ = reserve_word();
    emit(Operation::StackSave, entry_limit_, {});
  }
}

void Selector::place_slots() {
  for (const SlotId id : function_.slots.ids()) {
    if (is_slot_used_[id] == 0) {
      continue;
    }
    const opt::Slot& slot = function_.slots[id];
    const uint64_t size = align_up(slot.size, word_size);
    // A translated program may reach what `alloca` gives, but never a frame.
    if (lowering_.image.options().translate_addresses || slot.alignment > alignof(Frame) ||
        size + code_.frame_size > largest_static_frame) {
      save_entry_limit();
      slots_[id].base = reserve_word();
      allocate(slots_[id].base, Operand::immediate(size), slot.alignment);
      continue;
    }
    const int64_t offset = align_up(code_.frame_size, slot.alignment);
    slots_[id] = {Operand::at(offsetof(Frame, self)), Operand::immediate(offset)};
    code_.frame_size = offset + size;
  }
}

void Selector::allocate(Operand result, Operand size, int64_t alignment) {
  emit(Operation::Alloca, result, {size, Operand::immediate(alignment), frame_extent});
}

void Selector::release_stack() {
  if (entry_limit_.kind != Operand::Kind::None) {
    emit(Operation::StackRestore, {}, {entry_limit_});
  }
}

void Selector::pass_arguments(const Node& call, const CallSignature& signature) {
  for (size_t index = 0; index < signature.parameters.size(); ++index) {
    emit(Operation::Move, {.kind = Operand::Kind::Outgoing, .value = parameter_offset(index)},
         {argument(call, index + 1)});
  }
  // A host function's result may go after the arguments.
  uint64_t size = parameter_offset(signature.parameters.size());
  if (signature.result.is_by_address()) {
    if (signature.result.size > largest_result) {
      fail_unsupported("a result of more than a gigabyte in the interpreter");
    }
    size += signature.result.alignment + signature.result.size;
  }
  code_.outgoing_size = std::max<int64_t>(code_.outgoing_size, size);
}

Operand Selector::callee_of(const Node& call) {
  Operand callee = argument(call, 0);
  if (callee.kind == Operand::Kind::Symbol && callee.value == 0 &&
      lowering_.is_direct_callee(static_cast<ir::SymbolId>(callee.id))) {
    callee.kind = Operand::Kind::Code;
  }
  return callee;
}

void Selector::select_call(const Node& call, Operand result) {
  const CallSignature& signature = lowering_.signature(call.signature());
  const Operand callee = callee_of(call);
  pass_arguments(call, signature);
  if (signature.result.is_by_address()) {
    result = temporary();
  }
  if (callee.kind == Operand::Kind::Code) {
    emit(Operation::Call, result, {callee, frame_size});
  } else {
    emit(Operation::CallAddress, result, {callee, Operand::pointer(&signature), frame_size});
  }
  if (signature.result.is_by_address()) {
    copy(base_address(input(call, call.operand_count - 1)), {.base = result},
         signature.result.size);
  }
}

void Selector::select_tail_call(const Node& call) {
  const CallSignature& signature = lowering_.signature(call.signature());
  const Operand callee = callee_of(call);
  const Operand count = Operand::immediate(signature.parameters.size());
  pass_arguments(call, signature);
  if (std::ranges::any_of(signature.parameters, &PassedValue::is_by_address)) {
    emit(Operation::StageArguments, {}, {Operand::pointer(&signature), frame_size});
  }
  release_stack();
  if (callee.kind == Operand::Kind::Code) {
    emit(Operation::TailCall, {}, {callee, frame_size, count});
    return;
  }
  const Operand result = temporary();
  emit(Operation::TailCallAddress, result,
       {callee, Operand::pointer(&signature), frame_size, count});
  emit(Operation::Return, {}, {result});
}

}  // namespace kit::interp
