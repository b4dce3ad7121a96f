// setjmp and longjmp, as ops and as functions of the C library.
#include "lab/differential/reference/machine.h"

namespace lab::reference {

namespace {

/// The words that `setjmp` leaves in its buffer.
enum class ContextWord : uint8_t { Depth, Serial, Position, StackHeight };

Pointer word_in(Pointer buffer, ContextWord word) {
  return buffer + kit::to_index(word) * sizeof(uint64_t);
}

}  // namespace

void Machine::save_context(Pointer buffer) {
  const auto save = [&](ContextWord word, uint64_t value) {
    memory_.store(word_in(buffer, word), ir::Type::I64, {value});
  };
  const uint64_t position = step_ - routine().steps().data();
  save(ContextWord::Depth, frames_.size());
  save(ContextWord::Serial, frame().serial);
  save(ContextWord::Position, position);
  save(ContextWord::StackHeight, memory_.objects().stack_height());
  // The op keeps the locals' latest values. C's function does not.
  if (step_->op == ir::Op::Call) {
    saved_locals_.erase(saved_locals_.upper_bound({frames_.size(), UINT64_MAX}),
                        saved_locals_.end());
    const std::span<const Cell> locals = routine().locals();
    saved_locals_[{frames_.size(), position}].assign(locals.begin(), locals.end());
  }
}

void Machine::forget_changed_locals(std::span<const Cell> saved) {
  const std::span<Cell> locals = routine().locals();
  for (size_t index = 0; index < saved.size(); ++index) {
    if (locals[index].value.bits != saved[index].value.bits && !locals[index].is_in_memory &&
        !locals[index].declaration->name.empty()) {
      forget(locals[index]);
    }
  }
}

void Machine::restore_context(Pointer buffer, uint32_t value) {
  const auto saved = [&](ContextWord word) {
    const Value loaded = memory_.load(word_in(buffer, word), ir::Type::I64);
    return loaded.unknown == 0 ? static_cast<uint64_t>(loaded.bits) : UINT64_MAX;
  };
  const uint64_t depth = saved(ContextWord::Depth);
  const uint64_t position = saved(ContextWord::Position);
  const uint64_t height = saved(ContextWord::StackHeight);
  if (depth == 0 || depth > frames_.size() ||
      frames_[depth - 1].serial != saved(ContextWord::Serial) ||
      position >= frames_[depth - 1].routine->steps().size()) {
    stop_undefined(Fault::InvalidJump, "longjmp to a buffer that no running function has set");
  }
  pop_frames_to(depth);
  memory_.objects().pop_to(height);
  const Step& origin = routine().steps()[position];
  if (origin.op == ir::Op::Call) {
    forget_changed_locals(saved_locals_[{depth, position}]);
  }
  if (!origin.operands[0].is_none()) {
    assign(origin.operands[0], value == 0 ? 1 : value);
  }
  complete(origin);
  continue_after(&origin);
  throw Unwind();
}

}  // namespace lab::reference
