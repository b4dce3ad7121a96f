// The operand stack, constants, and traps.
#include <algorithm>

#include "kit/lang/wasm/translate/translator.h"

namespace kit::lang::wasm {

Operand Translator::pop_raw() {
  const Operand value = stack_.back();
  stack_.pop_back();
  settled_ = std::min(settled_, stack_.size());
  return value;
}

Operand Translator::pop() {
  top(1);
  return pop_raw();
}

std::span<const Operand> Translator::top(size_t count) {
  const std::span<Operand> values = std::span(stack_).last(count);
  for (Operand& value : values) {
    if (value.type() == Type::I1) {
      value = builder_.resize(Type::I32, value, false);
    }
  }
  return values;
}

void Translator::drop_to(size_t height) {
  while (stack_.size() > height) {
    builder_.discard(pop_raw());
  }
}

void Translator::settle() {
  for (; settled_ < stack_.size(); ++settled_) {
    stack_[settled_] = builder_.snapshot(stack_[settled_]);
  }
}

Operand Translator::hold(Operand value) {
  held_.push_back(value);
  return value.kept();
}

void Translator::release_held() {
  for (const Operand value : held_) {
    builder_.discard(value);
  }
  held_.clear();
}

Operand Translator::constant(Type type, uint64_t bits) {
  if (ir::is_float(type)) {
    return builder_.constant(type, bits & low_bits_mask(ir::bit_width(type)));
  }
  return Operand::immediate(type, static_cast<int64_t>(bits));
}

Operand Translator::pointer_to(const void* object) {
  const Operand address = constant(Type::Ptr, reinterpret_cast<uint64_t>(object));
  return builder_.produce({.op = Op::LoadImm}, Type::Ptr, {address});
}

void Translator::pop_words(size_t first, size_t end) {
  while (end > first) {
    const Operand value = pop();
    builder_.store(word(--end), value);
  }
}

void Translator::push_words(size_t first, ValueTypes types) {
  for (size_t index = first; index < types.size(); ++index) {
    push(builder_.load(machine_type(types[index]), word(index)));
  }
}

ir::LabelId Translator::trap_label(Trap trap) {
  trap_sites_.push_back({builder_.new_label(), trap, current_.offset});
  return trap_sites_.back().label;
}

void Translator::trap_if(Condition condition, Operand left, Operand right, Trap trap) {
  builder_.branch(condition, left, right, trap_label(trap));
}

void Translator::place_trap_sites() {
  const auto set = [&](const void* field, Type type, uint64_t value) {
    builder_.store(address_of(field), constant(type, value), {.flags = {ir::Flag::Volatile}});
  };
  CallState& state = *bindings_.state;
  for (const TrapSite& site : trap_sites_) {
    builder_.place(site.label);
    if (site.trap != Trap::None) {
      set(&state.trap, Type::I32, to_index(site.trap));
    }
    set(&state.trap_offset, Type::I32, site.offset);
    set(static_cast<const void*>(&state.trap_instance), Type::I64,
        reinterpret_cast<uint64_t>(bindings_.instance));
    builder_.emit({.op = Op::Trap}, {});
  }
  trap_sites_.clear();
}

}  // namespace kit::lang::wasm
