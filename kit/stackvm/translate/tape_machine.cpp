#include "kit/stackvm/translate/tape_machine.h"

#include <pthread.h>

#include <numeric>

#include "kit/interp/program.h"
#include "kit/interp/stack.h"
#include "kit/jit/image.h"
#include "kit/pipeline/compile.h"
#include "kit/stackvm/translate/translate.h"
#include "kit/support/host_symbols.h"

namespace kit::stackvm {

namespace {

/// The translation counts slots, so the stack that it really uses must never be the first to end.
size_t stack_bytes_for(const RunOptions& options) {
  constexpr size_t for_each_slot = 512;
  constexpr size_t least = size_t{1} << 20;
  return least + options.stack_slots * for_each_slot;
}

Word allocate(Runtime& runtime, Word class_number, Word /*unused*/) {
  return runtime.heap.make_object(class_number);
}

Word remember(Runtime& runtime, Word object, Word /*unused*/) {
  runtime.heap.remember(object);
  return 0;
}

class TapeMachine : public Machine {
 public:
  explicit TapeMachine(const Program& program) : program_(program) {}

  RunResult run(const RunOptions& options) final {
    SharedState& state = shared_state();
    const std::span globals(reinterpret_cast<Word*>(&state + 1), program_.globals.size());
    Runtime runtime(program_, options, state.cursor, globals, [&state] {
      for (Word* root = state.runtime->stack(); root != state.roots_end; ++root) {
        state.runtime->heap.trace(*root);
      }
    });
    state.runtime = &runtime;
    const uint64_t dispatches_before = dispatches();
    const Word returned = call_entry(address_of(runtime.stack()), options);
    state.runtime = nullptr;
    if (state.uncaught != null_value) {
      runtime.throw_uncaught(state.uncaught);
    }
    RunResult result = runtime.result_of(returned);
    result.dispatches = dispatches() - dispatches_before;
    return result;
  }

 protected:
  /// Null for a name that is not the runtime's.
  void* find_import(std::string_view name) const {
    if (name == allocate_symbol || name == remember_symbol) {
      return reinterpret_cast<void*>(name == allocate_symbol ? allocate : remember);
    }
    for (size_t number = 0; program_.functions[number].is_native; ++number) {
      if (program_.functions[number].name == name) {
        return reinterpret_cast<void*>(native_function(static_cast<Native>(number)));
      }
    }
    return nullptr;
  }

 private:
  virtual SharedState& shared_state() = 0;
  virtual Word call_entry(Word stack, const RunOptions& options) = 0;
  virtual uint64_t dispatches() const { return 0; }

  const Program& program_;
};

class RegisterMachine final : public TapeMachine, private interp::Host {
 public:
  RegisterMachine(const Program& program, ir::Tape& tape, const MachineOptions& options)
      : TapeMachine(program),
        code_({.dispatch = options.engine == Engine::RegisterSwitch ? interp::Dispatch::Switch
                                                                    : interp::Dispatch::Threaded,
               .host = this,
               .profile = options.counts_dispatches,
               .profile_fused = true}) {
    code_.add(tape, options.optimization);
  }

  size_t code_size() const override { return code_.code_size(); }

 private:
  void* resolve_symbol(std::string_view name) override {
    void* address = find_import(name);
    return address != nullptr ? address : libraries_.find(name);
  }

  SharedState& shared_state() override {
    return *static_cast<SharedState*>(code_.find_data(state_symbol));
  }

  Word call_entry(Word stack, const RunOptions& options) override {
    interp::Stack frames(stack_bytes_for(options));
    frames.seed(*code_.find_function(entry_symbol), std::array{stack, Word{options.stack_slots}});
    const interp::Outcome outcome = frames.resume();
    if (outcome.status != interp::Status::Done) {
      fail_internal("the translation of a verified program stopped: " + outcome.reason);
    }
    return outcome.value;
  }

  uint64_t dispatches() const override {
    uint64_t total = 0;
    for (const interp::ProfiledRun& profiled : code_.profile()) {
      total = std::accumulate(profiled.counts.begin(), profiled.counts.end(), total);
    }
    return total;
  }

  HostSymbols libraries_;
  interp::Program code_;
};

class JitMachine final : public TapeMachine, private jit::Resolver {
 public:
  JitMachine(const Program& program, const obj::Object& object)
      : TapeMachine(program), image_(object, {.resolver = this}) {
    for (const obj::SectionId id : object.sections.ids()) {
      const obj::Section& section = object.sections[id];
      code_size_ += section.kind == obj::SectionKind::Code ? section.size() : 0;
    }
  }

  size_t code_size() const override { return code_size_; }

 private:
  void* resolve(std::string_view name) override { return find_import(name); }

  SharedState& shared_state() override {
    return *static_cast<SharedState*>(image_.find(state_symbol));
  }

  /// A thread is the portable way to a stack of a chosen size.
  Word call_entry(Word stack, const RunOptions& options) override {
    const auto entry = reinterpret_cast<Word (*)(Word, Word)>(image_.find(entry_symbol));
    Word returned = 0;
    auto call = [&] { returned = entry(stack, options.stack_slots); };
    const auto start = [](void* closure) -> void* {
      (*static_cast<decltype(call)*>(closure))();
      return nullptr;
    };
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack_bytes_for(options));
    pthread_t thread{};
    const int error = pthread_create(&thread, &attributes, start, &call);
    pthread_attr_destroy(&attributes);
    if (error != 0) {
      fail("the system has no room for the machine's stack");
    }
    pthread_join(thread, nullptr);
    return returned;
  }

  jit::Image image_;
  size_t code_size_ = 0;
};

}  // namespace

std::unique_ptr<Machine> make_tape_machine(const Program& program, const MachineOptions& options) {
  ir::Tape tape = translate(program);
  if (options.engine != Engine::Jit) {
    return std::make_unique<RegisterMachine>(program, tape, options);
  }
  return std::make_unique<JitMachine>(
      program, pipeline::compile(tape, {.optimization = options.optimization,
                                        .destination = pipeline::Destination::Jit}));
}

}  // namespace kit::stackvm
