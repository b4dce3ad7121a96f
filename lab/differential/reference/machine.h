// The state of a run, and the vocabulary in which ops/ and libc/ say what things mean.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "lab/differential/reference/memory.h"
#include "lab/differential/reference/program.h"
#include "lab/differential/reference/reference.h"
#include "lab/differential/reference/routine.h"
#include "lab/differential/reference/stop.h"

namespace lab::reference {

struct Frame {
  const Routine* routine = nullptr;
  /// The call that waits for the result; null if the evaluator itself made the call.
  const Step* call = nullptr;
  size_t first_local = 0;
  /// The height of the stack before this frame's objects.
  size_t stack_height = 0;
  /// Differs for every activation.
  uint64_t serial = 0;
  Pointer variadic_arguments;
};

/// A function that `exit` calls.
struct ExitHandler {
  Pointer function;
  std::optional<Value> argument;
};

class Machine {
 public:
  Machine(const ir::Tape& tape, const Options& options);

  /// Once only.
  Result run();

  const ir::Module& module() const { return tape_.module; }
  const Options& options() const { return options_; }
  const kit::abi::Target& target() const { return target_; }
  Memory& memory() { return memory_; }
  Program& program() { return program_; }
  const Frame& frame() const { return frames_.back(); }
  const Routine& routine() const { return *frame().routine; }

  // Operands.
  /// The value, which the caller only copies or moves about.
  Value read(ir::Operand operand) {
    if (operand.is_immediate()) {
      return {wrap(operand.value(), operand.type())};
    }
    const Value& value = read_local(operand.local_id());
    return {value.bits, value.unknown, value.provenance};
  }
  /// The bits of a value that the program depends on.
  UInt128 use(ir::Operand operand) {
    return operand.is_immediate() ? wrap(operand.value(), operand.type())
                                  : use_local(operand.local_id()).bits;
  }
  Pointer use_pointer(ir::Operand operand) {
    return operand.is_immediate() ? read(operand).pointer()
                                  : use_local(operand.local_id()).pointer();
  }
  Pointer address(ir::Operand operand);
  void assign(ir::Operand result, UInt128 bits, UInt128 unknown = 0, Provenance provenance = {}) {
    const uint32_t index = kit::to_index(result.local_id());
    if (lives_in_memory_[index] != 0) [[unlikely]] {
      store(locals_[index].pointer(), result.type(), {bits, unknown, provenance});
      return;
    }
    locals_[index].bits = bits;
    locals_[index].unknown = unknown;
    locals_[index].provenance = provenance;
  }
  void assign(ir::Operand result, const Value& value) {
    assign(result, value.bits, value.unknown, value.provenance);
  }
  void set_alive(ir::LocalId local, bool alive);

  /// These two take aggregates as well as scalars.
  Value load(Pointer pointer, ir::Type type);
  void store(Pointer pointer, ir::Type type, const Value& value);

  // Control.
  void continue_after(const Step* step) { next_ = step + 1; }
  void jump(ir::LabelId label) { continue_after(routine().find(label)); }
  void call(const Step& step);
  void return_from_function(const Value& value);
  /// Calls a function on the library's behalf, and gives its result, which must be initialised.
  Value call_back(Pointer function, std::span<const Argument> arguments, ir::Type result);
  /// `setjmp` and `longjmp`, for the current step.
  void save_context(Pointer buffer);
  [[noreturn]] void restore_context(Pointer buffer, uint32_t value);
  void at_exit(const ExitHandler& handler) { exit_handlers_.push_back(handler); }
  [[noreturn]] void exit(uint64_t value);
  [[noreturn]] void exit_at_once(uint64_t value);

  // Findings that do not end the run. Only the first of each sort is kept.
  bool has_language_fault() const { return result_.language_fault.has_value(); }
  void note_language_fault(Fault fault, std::string_view message, const Step* step = nullptr);
  void note_target_edge(std::string_view kind, std::string_view message);
  /// To be called where a value's bits become visible as more than a number.
  void expose(const Value& value) {
    if (value.provenance == computed_nan_mark) [[unlikely]] {
      note_exposed_nan();
    }
  }

 private:
  /// Thrown by `longjmp` to leave the library calls that it jumps over.
  struct Unwind {};

  const Value& read_local(ir::LocalId local) {
    const uint32_t index = kit::to_index(local);
    return lives_in_memory_[index] == 0 ? locals_[index] : read_memory_local(local);
  }
  const Value& use_local(ir::LocalId local) {
    const Value& value = read_local(local);
    if (value.unknown != 0) [[unlikely]] {
      reject_uninitialised(local);
    }
    return value;
  }
  const Value& read_memory_local(ir::LocalId local);
  [[noreturn]] void reject_uninitialised(ir::LocalId local);
  void forget(ir::LocalId local) {
    if (lives_in_memory_[kit::to_index(local)] == 0) {
      locals_[kit::to_index(local)].unknown = all_bits;
    } else {
      forget_memory_local(local);
    }
  }
  void forget_memory_local(ir::LocalId local);
  void forget_last_uses(const Step& step) {
    for (const ir::LocalId local : step.last_uses) {
      forget(local);
    }
  }

  void start();
  Value make_argument_vector();
  void run_until(size_t depth);
  void run_steps(size_t depth);
  void note_exposed_nan();
  Event event(std::string_view kind, std::string_view message, const Step* step) const;

  Callee& callee_at(Pointer function);
  void check_call(const Callee& callee, std::span<const Argument> arguments, ir::Type result);
  void enter(Callee& callee, std::span<const Argument> arguments, const Step* call);
  void enter_in_place_of_caller(Callee& callee);
  void pop_frames_to(size_t depth);
  void activate_top_frame();
  /// Spares a local in memory, which may be volatile.
  void forget_changed_locals(std::span<const Value> saved);

  const ir::Tape& tape_;
  const Options& options_;
  const kit::abi::Target& target_;
  Memory memory_;
  Program program_;
  Result result_;

  std::vector<Frame> frames_;
  uint64_t activation_count_ = 0;
  /// Every frame's locals. One that lives in memory holds a pointer to its object.
  std::vector<Value> all_locals_;
  // These two describe the top frame, by local.
  Value* locals_ = nullptr;
  const uint8_t* lives_in_memory_ = nullptr;
  const Step* step_ = nullptr;
  const Step* next_ = nullptr;

  /// Of the latest call; a callback overwrites them.
  std::vector<Argument> arguments_;
  Value callback_result_;
  Value loaded_local_;
  std::vector<ExitHandler> exit_handlers_;
  /// The locals at each call of `setjmp`, by the frame's depth and the call's position.
  std::map<std::pair<uint64_t, uint64_t>, std::vector<Value>> saved_locals_;
};

inline Pointer Machine::address(ir::Operand operand) {
  const auto displacement = static_cast<uint64_t>(int64_t{operand.displacement()});
  if (operand.kind() == ir::OperandKind::Global) {
    return program_.address_of(operand.symbol_id()) + displacement;
  }
  const Pointer base = operand.kind() == ir::OperandKind::Storage
                           ? locals_[kit::to_index(operand.local_id())].pointer()
                           : use_local(operand.local_id()).pointer();
  const uint64_t index = operand.has_index() ? use_local(operand.index()).bits : 0;
  return base + ((index << operand.scale_log2()) + displacement);
}

}  // namespace lab::reference
