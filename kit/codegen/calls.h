// The calling convention as code, for both drivers and every CPU: it follows `abi::CallLayout`.
//
// A value of a register type may be any source. Any other value is `Memory` in a frame slot.
#pragma once

#include <span>

#include "kit/codegen/parallel_move.h"

namespace kit::codegen {

/// The type that native code has for an IR type: a pointer is an i64, and a condition an i32.
constexpr ir::Type machine_type(ir::Type type) {
  if (type == ir::Type::I1) {
    return ir::Type::I32;
  }
  return type == ir::Type::Ptr ? ir::Type::I64 : type;
}

class CallSequences {
 public:
  CallSequences(const ir::Module& module, const Backend& backend, NativeTarget& target)
      : module_(module),
        registers_(backend.registers),
        target_(target),
        layouts_(*backend.target, module),
        moves_(target, backend.registers) {}

  ParallelMove& moves() { return moves_; }
  /// Resets `frame` for a new function, and reserves the slots that its entry and exit need.
  void begin_function(ir::SignatureId signature, Frame& frame);
  /// Makes a known frame ready for a call.
  void plan_call(ir::SignatureId signature, bool is_tail);

  /// Where a value of a register type is passed or returned, if that is a register.
  Register argument_register(ir::SignatureId signature, size_t index);
  Register result_register(ir::SignatureId signature);

  /// Follows the prologue. A destination of kind `None` drops its parameter.
  void receive_parameters(std::span<const Source> destinations);
  /// Overwrites every caller-saved register. `result` is a destination, or of kind `None`.
  void call(ir::SignatureId signature, const Source& callee, std::span<const Source> arguments,
            const Source& result);
  void tail_call(ir::SignatureId signature, const Source& callee,
                 std::span<const Source> arguments);
  void return_value(const Source& value);

 private:
  /// The stack that a call needs: its arguments, then copies of those passed by reference.
  struct OutgoingArea {
    uint32_t size;
    uint32_t alignment;
  };

  OutgoingArea outgoing_area(ir::SignatureId signature);
  void open_outgoing_area(OutgoingArea area);
  void close_outgoing_area(OutgoingArea area);
  Source place_of(const abi::Part& part, ir::Type type, AddressBase stack, bool is_result) const;
  void pass(const abi::Passing& passing, ir::Parameter parameter, const Source& value,
            bool is_result);
  void pass_arguments(ir::SignatureId signature, std::span<const Source> arguments);
  void take(const abi::Passing& passing, ir::Type type, const Source& destination, bool is_result);
  void finish_moves();
  Source prepare_callee(const Source& callee);

  const ir::Module& module_;
  const RegisterFile& registers_;
  NativeTarget& target_;
  abi::CallLayoutCache layouts_;
  ParallelMove moves_;
  Frame* frame_ = nullptr;
  ir::SignatureId signature_ = ir::SignatureId::None;
  Address result_pointer_slot_;
  /// Keeps the stack pointer during a call whose arguments need more than the usual alignment.
  Address stack_pointer_slot_;
  /// Registers to widen once the pending moves are done.
  std::vector<std::pair<Source, ir::Extension>> extensions_;
};

}  // namespace kit::codegen
