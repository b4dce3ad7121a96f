// The verifier has seen every instruction, so the loop checks only what depends on values.
//
// A caller's arguments become the callee's parameters where they lie. `Loop` is a local of `run`
// and all its methods are inlined there, which lets the compiler keep its pointers in registers.
#include "kit/stackvm/run/stack_loop.h"

#include <algorithm>
#include <cstring>

#include "kit/stackvm/run/arithmetic.h"
#include "kit/stackvm/run/runtime.h"

namespace kit::stackvm {

namespace {

/// A function that waits for a call or for the collector.
struct Frame {
  const Function* function;
  const uint8_t* next;
  Word* slots;
};

struct Handler {
  Frame frame;
  Word* top;
  size_t caller_count;
  int64_t free_slots;
};

/// The part of the machine that need not be in registers.
struct Memory {
  Memory(const Program& program, const RunOptions& options)
      : globals(program.globals.size()),
        runtime(program, options, cursor, globals, [this] { trace_frames(); }),
        free_slots(options.stack_slots) {}

  void trace_frames() {
    for (const Frame& frame : callers) {
      const Function& function = *frame.function;
      const size_t last_byte = frame.next - 1 - function.definition->code.data();
      const Step& step = function.steps[function.step_of_offset[last_byte]];
      for (const uint16_t slot : function.pointer_map(step)) {
        runtime.heap.trace(frame.slots[slot]);
      }
    }
  }

  Cursor cursor;
  std::vector<Word> globals;
  Runtime runtime;
  std::vector<Frame> callers;
  std::vector<Handler> handlers;
  int64_t free_slots;
};

class Loop {
 public:
  Loop(const Program& program, Memory& memory) : program_(program), memory_(memory) {}

  /// Gives the result of `main`, or nothing at the limit.
  template <bool counts>
  std::optional<Word> run(uint64_t& dispatches, uint64_t limit) {
    const Function& main = program_.entry();
    top_ = memory_.runtime.stack() + main.parameter_count;
    if (main.stack_cost > memory_.free_slots) {
      memory_.runtime.throw_uncaught(exception(StandardClass::StackOverflow));
    }
    enter(main);
    while (!counts || dispatches++ < limit) {
      if (!execute(static_cast<Opcode>(*next_++))) {
        return pop();
      }
    }
    return std::nullopt;
  }

 private:
  /// Returns false when `main` has returned.
  bool execute(Opcode opcode) {
    switch (opcode) {
#define KIT_CASE(name, mnemonic, operation, immediates, operand, result)                      \
  case Opcode::name:                                                                          \
    return perform<Opcode::name, Operation::operation, Immediates::immediates, Kind::operand, \
                   Kind::result>();
      KIT_STACK_OPCODES(KIT_CASE)
#undef KIT_CASE
    }
    __builtin_unreachable();
  }

  template <Opcode opcode, Operation operation, Immediates immediates, Kind operand, Kind result>
  bool perform() {
    if constexpr (is_binary(operation)) {
      binary<operation, operand>();
    } else if constexpr (is_unary(operation)) {
      top_[-1] = arithmetic::unary<operation, operand, result>(top_[-1]);
    } else if constexpr (operation == Operation::Constant) {
      push_constant<opcode, immediates, result>();
    } else if constexpr (operation == Operation::Return) {
      return leave();
    } else {
      const int64_t first = count_of(immediates) > 0 ? number() : 0;
      const int64_t second = count_of(immediates) > 1 ? number() : 0;
      if constexpr (ends_block(operation)) {
        transfer<operation>(first, second);
      } else if constexpr (is_about_types(operation)) {
        use_type<operation>();
      } else if constexpr (immediates == Immediates::Foreign) {
        use_definition<operation>(function_->unit->foreign[first][second].index);
      } else if constexpr (immediates == Immediates::Own) {
        constexpr auto kind = static_cast<size_t>(named_by(operation));
        use_definition<operation>(function_->unit->own[kind][first]);
      } else {
        move<operation, operand>(first, second);
      }
    }
    return true;
  }

  int64_t number() {
    if (*next_ < number_continues) [[likely]] {
      return sign_extend(*next_++, number_digit_bits);
    }
    uint64_t value = 0;
    unsigned width = 0;
    do {
      value |= static_cast<uint64_t>(*next_ & ~number_continues) << width;
      width += number_digit_bits;
    } while (*next_++ >= number_continues);
    return sign_extend(value, std::min(width, 64U));
  }

  void push(Word value) { *top_++ = value; }
  Word pop() { return *--top_; }
  Word constant(uint32_t place) const { return address_of(&program_.constants[place]); }
  Word exception(StandardClass which) const { return constant(Program::exception_constant(which)); }
  size_t last_byte() const { return next_ - 1 - function_->definition->code.data(); }
  const uint8_t* start_of(Word block) const {
    const FunctionDefinition& definition = *function_->definition;
    return definition.code.data() + definition.block_offsets[block];
  }

  template <Operation operation, Kind kind>
  void binary() {
    const Word right = pop();
    constexpr bool divides = operation == Operation::Divide || operation == Operation::Remainder;
    if (divides && is_integer(kind) && right == 0) [[unlikely]] {
      return raise(exception(StandardClass::Arithmetic));
    }
    top_[-1] = arithmetic::binary<operation, kind>(top_[-1], right);
  }

  template <Opcode opcode, Immediates immediates, Kind kind>
  void push_constant() {
    if constexpr (immediates == Immediates::Float) {
      constexpr size_t size = kind == Kind::F32 ? sizeof(float) : sizeof(double);
      Word bits = 0;
      std::memcpy(&bits, next_, size);
      next_ += size;
      push(bits);
    } else if constexpr (immediates == Immediates::Integer) {
      push(arithmetic::pack<kind>(number()));
    } else {
      push(opcode == Opcode::True);
    }
  }

  size_t slot_of(int64_t variable) const {
    return variable < 0 ? function_->parameter_count + ~variable : variable;
  }

  /// `is_checked` is asked only of a value that looks uninitialized.
  void push_loaded(Word value, auto is_checked) {
    if (value == uninitialized_value && is_checked()) [[unlikely]] {
      return raise(exception(StandardClass::Uninitialized));
    }
    push(value);
  }

  template <Operation operation, Kind kind>
  void move(int64_t first, int64_t second) {
    if constexpr (operation == Operation::Null || operation == Operation::Uninitialized) {
      push(operation == Operation::Null ? null_value : uninitialized_value);
    } else if constexpr (operation == Operation::String) {
      push(constant(function_->unit->strings[first]));
    } else if constexpr (operation == Operation::Drop) {
      pop();
    } else if constexpr (operation == Operation::Duplicate) {
      push(top_[-1 - first]);
    } else if constexpr (operation == Operation::Swap) {
      std::swap(top_[-1], top_[-2]);
    } else if constexpr (operation == Operation::Label) {
      push(first_label_value + first);
    } else if constexpr (operation == Operation::LoadLocal) {
      const size_t slot = slot_of(first);
      push_loaded(slots_[slot], [&] { return function_->is_checked[slot] != 0; });
    } else if constexpr (operation == Operation::StoreLocal) {
      slots_[slot_of(first)] = pop();
    } else if constexpr (operation == Operation::LoadField || operation == Operation::StoreField) {
      access_field<operation, is_reference(kind)>(first_field + first);
    } else if constexpr (operation == Operation::CallVirtual) {
      call_virtual(top_[-first], second);
    } else {
      static_assert(operation == Operation::Nop);
    }
  }

  template <Operation operation, bool is_pointer>
  void access_field(size_t index) {
    const Word object = pop();
    if (object == null_value) [[unlikely]] {
      return raise(exception(StandardClass::NullPointer));
    }
    Word* words = words_of(object);
    if constexpr (operation == Operation::LoadField) {
      push_loaded(words[index], [] { return is_pointer; });
    } else {
      words[index] = pop();
      if (is_pointer && (words[0] & watched_bit) != 0) [[unlikely]] {
        memory_.runtime.heap.remember(object);
      }
    }
  }

  template <Operation operation>
  void use_definition(uint32_t number) {
    if constexpr (operation == Operation::LoadGlobal) {
      push_loaded(memory_.globals[number], [&] {
        return is_reference(program_.types.kind_of(program_.globals[number].type));
      });
    } else if constexpr (operation == Operation::StoreGlobal) {
      memory_.globals[number] = pop();
    } else if constexpr (operation == Operation::Allocate) {
      suspend();
      resume_with(memory_.runtime.heap.make_object(number), true);
    } else if (const Function& callee = program_.functions[number]; callee.is_native) {
      call_native(callee, static_cast<Native>(number));
    } else {
      call(callee);
    }
  }

  /// Pops a `Type`, and says whether the object below it has that type.
  bool passes_cast() {
    const Word* type = words_of(pop());
    const Word object = top_[-1];
    return object == null_value ? type[AcceptsNull] != 0
                                : program_.types.is_subclass(class_of(object), type[CheckedClass]);
  }

  template <Operation operation>
  void use_type() {
    if constexpr (operation == Operation::DynamicClass || operation == Operation::DynamicVariable ||
                  operation == Operation::DynamicFlags) {
      // Each type has one object, and the verifier knows which is made here.
      const Step& step = function_->steps[function_->step_of_offset[last_byte()]];
      top_ = slots_ + function_->variables.size() + function_->stacks[step.kept].depth;
      push(constant(step.subject));
    } else if constexpr (operation == Operation::CheckedCast) {
      if (!passes_cast()) {
        raise(exception(StandardClass::Cast));
      }
    }
  }

  template <Operation operation>
  void transfer(int64_t first, int64_t second) {
    if constexpr (operation == Operation::Throw) {
      const Word thrown = pop();
      return raise(thrown == null_value ? exception(StandardClass::NullPointer) : thrown);
    } else if constexpr (operation == Operation::BranchIf) {
      first = pop() != 0 ? first : second;
    } else if constexpr (operation == Operation::CastAndBranch) {
      first = passes_cast() ? first : second;
    } else if constexpr (operation == Operation::BranchToLabel) {
      first = pop() - first_label_value;
    } else if constexpr (operation == Operation::PushTry) {
      memory_.handlers.push_back({{function_, start_of(second), slots_},
                                  top_,
                                  memory_.callers.size(),
                                  memory_.free_slots});
    } else if constexpr (operation == Operation::PopTry) {
      memory_.handlers.pop_back();
    }
    next_ = start_of(first);
  }

  void suspend() { memory_.callers.push_back({function_, next_, slots_}); }

  void restore(const Frame& frame) {
    function_ = frame.function;
    next_ = frame.next;
    slots_ = frame.slots;
  }

  void resume_with(Word result, bool is_object) {
    memory_.callers.pop_back();
    if (is_object && result == null_value) [[unlikely]] {
      return raise(exception(StandardClass::OutOfMemory));
    }
    push(result);
  }

  void call_native(const Function& callee, Native native) {
    const Word second = callee.parameter_count > 1 ? pop() : 0;
    const Word first = callee.parameter_count > 0 ? pop() : 0;
    suspend();
    resume_with(native_function(native)(memory_.runtime, first, second),
                is_reference(program_.types.kind_of(callee.result)));
  }

  void call_virtual(Word receiver, int64_t method) {
    if (receiver == null_value) [[unlikely]] {
      return raise(exception(StandardClass::NullPointer));
    }
    call(program_.functions[program_.types.classes[class_of(receiver)].methods[method].function]);
  }

  void call(const Function& callee) {
    if (callee.stack_cost > memory_.free_slots) [[unlikely]] {
      return raise(exception(StandardClass::StackOverflow));
    }
    suspend();
    enter(callee);
  }

  void enter(const Function& callee) {
    memory_.free_slots -= callee.stack_cost;
    restore({&callee, callee.definition->code.data(), top_ - callee.parameter_count});
    const size_t count = callee.initial_values.size();
    for (size_t slot = callee.parameter_count; slot < count; ++slot) {
      push(callee.initial_values[slot]);
    }
  }

  bool leave() {
    std::vector<Handler>& handlers = memory_.handlers;
    if (memory_.callers.empty()) {
      return false;
    }
    while (!handlers.empty() && handlers.back().caller_count == memory_.callers.size()) {
      handlers.pop_back();
    }
    const Word result = pop();
    top_ = slots_;
    push(result);
    memory_.free_slots += function_->stack_cost;
    restore(memory_.callers.back());
    memory_.callers.pop_back();
    return true;
  }

  [[gnu::noinline]] static Handler unwind(Memory& memory, Word thrown, const Function* function,
                                          size_t offset) {
    if (memory.handlers.empty()) {
      memory.runtime.throw_uncaught(thrown, function, offset);
    }
    const Handler handler = memory.handlers.back();
    memory.handlers.pop_back();
    memory.callers.resize(handler.caller_count);
    memory.free_slots = handler.free_slots;
    return handler;
  }

  void raise(Word thrown) {
    const Handler handler = unwind(memory_, thrown, function_, last_byte());
    restore(handler.frame);
    top_ = handler.top;
    push(thrown);
  }

  const Program& program_;
  Memory& memory_;
  const Function* function_ = nullptr;
  const uint8_t* next_ = nullptr;
  Word* slots_ = nullptr;
  /// Just above the top value.
  Word* top_ = nullptr;
};

template <bool counts>
[[gnu::flatten, gnu::noinline]] std::optional<Word> run_loop(const Program& program, Memory& memory,
                                                             uint64_t& dispatches, uint64_t limit) {
  return Loop(program, memory).run<counts>(dispatches, limit);
}

class StackLoop final : public Machine {
 public:
  StackLoop(const Program& program, bool counts) : program_(program), counts_(counts) {
    program.entry();
  }

  RunResult run(const RunOptions& options) override {
    Memory memory(program_, options);
    uint64_t dispatches = 0;
    const std::optional<Word> returned =
        (counts_ ? run_loop<true> : run_loop<false>)(program_, memory, dispatches,
                                                     options.dispatch_limit);
    RunResult result = memory.runtime.result_of(returned.value_or(0));
    result.reached_dispatch_limit = !returned;
    result.dispatches = dispatches;
    return result;
  }

  size_t code_size() const override {
    size_t size = 0;
    for (const Function& function : program_.functions) {
      size += function.definition->code.size();
    }
    return size;
  }

 private:
  const Program& program_;
  bool counts_;
};

}  // namespace

std::unique_ptr<Machine> make_stack_loop(const Program& program, bool counts_dispatches) {
  return std::make_unique<StackLoop>(program, counts_dispatches);
}

}  // namespace kit::stackvm
