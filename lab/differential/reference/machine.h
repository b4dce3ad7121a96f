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
  Routine* routine = nullptr;
  /// The call that waits for the result; null if the evaluator itself made the call.
  const Step* call = nullptr;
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
  Routine& routine() const { return *frame().routine; }

  // Operands.
  /// The value, which the caller only copies or moves about.
  const Value& read(const Operand& operand) { return operand.cell->value; }
  /// The bits of a value that the program depends on.
  UInt128 use(const Operand& operand) { return initialised(*operand.cell).bits; }
  Pointer use_pointer(const Operand& operand) { return initialised(*operand.cell).pointer(); }
  Pointer address(const Operand& operand);
  void assign(const Operand& result, UInt128 bits, UInt128 unknown = 0,
              Provenance provenance = {}) {
    result.cell->value = {bits, unknown, provenance};
  }
  void assign(const Operand& result, const Value& value) {
    assign(result, value.bits, value.unknown, value.provenance);
  }
  void set_alive(Cell& local, bool alive);

  /// These two take aggregates as well as scalars.
  Value load(Pointer pointer, ir::Type type) {
    return ir::is_aggregate(type) ? Value::of(pointer) : memory_.load(pointer, type);
  }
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

  static const Value& initialised(const Cell& cell) {
    if (cell.value.unknown != 0) {
      reject_uninitialised(cell);
    }
    return cell.value;
  }
  [[noreturn]] static void reject_uninitialised(const Cell& local);
  void forget(Cell& local) {
    local.value.unknown = all_bits;
    if (local.is_in_memory) {
      forget_storage(local);
    }
  }
  void forget_storage(const Cell& local);
  void fetch_memory_locals(const Step& step);
  void store_memory_results(const Step& step);
  /// Puts a step's results in memory if they belong there, and carries out its last uses.
  void complete(const Step& step) {
    if (step.has_memory_locals) {
      store_memory_results(step);
    }
    for (Cell* const local : step.last_uses) {
      forget(*local);
    }
  }

  void start();
  Value make_argument_vector();
  void run_until(size_t depth);
  void run_steps(size_t depth);
  void note_exposed_nan();
  Event event(std::string_view kind, std::string_view message, const Step* step) const;

  Callee& callee_at(Pointer function) {
    Callee* const callee = program_.function_at(function.address);
    if (callee == nullptr) {
      reject_call(function);
    }
    return *callee;
  }
  [[noreturn]] void reject_call(Pointer function);
  void check_call(const Callee& callee, std::span<const Argument> arguments, ir::Type result);
  void enter(Callee& callee, std::span<const Argument> arguments, const Step* call);
  void enter_in_place_of_caller(Callee& callee);
  void pop_frames_to(size_t depth);
  /// Spares a local in memory, which may be volatile.
  void forget_changed_locals(std::span<const Cell> saved);

  const ir::Tape& tape_;
  const Options& options_;
  const kit::abi::Target& target_;
  Memory memory_;
  Program program_;
  Result result_;

  std::vector<Frame> frames_;
  uint64_t activation_count_ = 0;
  /// The locals of each activation that a later one of the same routine has displaced.
  std::vector<Cell> displaced_locals_;
  const Step* step_ = nullptr;
  const Step* next_ = nullptr;

  /// Of the latest call; a callback overwrites them.
  std::vector<Argument> arguments_;
  Value callback_result_;
  std::vector<ExitHandler> exit_handlers_;
  /// The locals at each call of `setjmp`, by the frame's depth and the call's position.
  std::map<std::pair<uint64_t, uint64_t>, std::vector<Cell>> saved_locals_;
};

inline Pointer Machine::address(const Operand& operand) {
  const auto displacement = static_cast<uint64_t>(int64_t{operand.displacement()});
  if (operand.kind() == ir::OperandKind::Global) {
    return program_.address_of(operand.symbol_id()) + displacement;
  }
  const Pointer base =
      operand.kind() == ir::OperandKind::Storage ? operand.cell->storage : use_pointer(operand);
  const uint64_t index = operand.index_cell != nullptr ? initialised(*operand.index_cell).bits : 0;
  return base + ((index << operand.scale_log2()) + displacement);
}

}  // namespace lab::reference
