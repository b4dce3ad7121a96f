// Translates one function from the legalizer's core to Wasm. Shared by the files of this folder.
//
// A local that fits a register and is never addressed is a Wasm local. The rest live in a frame on
// the shadow stack, which is the part of linear memory below the global `__stack_pointer`. An i8 or
// i16 travels in an i32 whose upper bits mean nothing until it is extended.
#pragma once

#include <cstdint>
#include <vector>

#include "kit/arch/wasm/control_flow.h"
#include "kit/arch/wasm/linkage.h"
#include "kit/obj/wasm/encoder.h"

namespace kit::arch::wasm {

class FunctionWriter {
 public:
  FunctionWriter(const ir::Function& function, Linkage& linkage);

  /// Also defines the data that refers to the function's labels.
  obj::wasm::FunctionBody write();

 private:
  using Instruction = ir::Instruction;
  using Operand = ir::Operand;
  using Opcode = obj::wasm::Opcode;
  using ValueType = obj::wasm::ValueType;

  static constexpr uint32_t none = UINT32_MAX;
  static constexpr uint32_t stack_alignment = 16;

  struct Home {
    enum class Kind : uint8_t {
      /// `position` is the Wasm local, or `none` until it is first needed.
      Register,
      /// `position` is the offset in the frame.
      Frame,
      /// `position` is the Wasm local that holds its address.
      Elsewhere,
    };
    Kind kind = Kind::Register;
    uint32_t position = none;
  };

  /// What a call needs at the top of the frame, after the buffer of variadic arguments.
  struct CallArea {
    /// Of the copy of each argument that is passed by reference.
    std::vector<int32_t> offsets;
    int32_t result_offset = 0;
    uint64_t size = 0;
  };

  // function_writer.cpp
  void survey();
  void lay_out_frame(uint64_t call_area_size);
  void enter();
  void release_frame();
  void access_stack_pointer(Opcode opcode);
  void translate(const Instruction& instruction);
  void allocate(const Instruction& instruction);
  void jump_through_table(const Instruction& instruction);
  void write_token_dispatch();
  obj::wasm::Chunk assemble();
  [[noreturn]] void refuse(std::string_view feature) const;

  // operands.cpp
  uint32_t new_local(ValueType type);
  /// A Wasm local that lasts for one instruction.
  uint32_t scratch(ValueType type, size_t number = 0);
  uint32_t wasm_local(Operand local);
  void get(uint32_t local) { code_.emit(Opcode::LocalGet, local); }
  void set(uint32_t local) { code_.emit(Opcode::LocalSet, local); }
  void constant(int64_t value) { code_.constant(ValueType::I32, value); }
  /// An operand that is pushed twice must be `kept` both times.
  void push(Operand value);
  void push_extended(Operand value, ir::Extension extension);
  bool is_only_use(ir::LocalId local) const;
  /// The value goes on the stack between these two.
  void begin_assignment(Operand result);
  void end_assignment(Operand result);
  /// Pushes a base, and returns the offset that an access must add to it.
  uint32_t push_base(Operand address);
  void push_address(Operand address);
  void push_symbol(Operand address);
  void load(ir::Type type, Operand address, bool is_aligned = true);
  void store(ir::Type type, uint32_t offset, bool is_aligned = true);
  void copy_bytes(Operand destination, Operand source, uint64_t size);
  void set_bytes(Operand destination, uint8_t byte, uint64_t size);

  // values.cpp
  /// Pushes the value of an instruction that has one result and no effect.
  void compute(const Instruction& instruction);
  void arithmetic(const Instruction& instruction);
  void signed_remainder(Operand dividend, Operand divisor);
  void multiply_high(Operand left, Operand right, bool is_signed);
  void convert(ir::Op op, ir::Type to, Operand source);
  void compare(ir::Condition condition, Operand left, Operand right);

  // calls.cpp
  CallArea call_area(ir::SignatureId signature);
  void receive_parameters();
  void call(const Instruction& instruction);
  void store_arguments(const Instruction& instruction, const CallArea& area);
  void push_arguments(const Instruction& instruction, const CallArea& area);
  void push_part(Operand value, ir::Extension extension, const abi::Part& part);
  void invoke(Operand callee, ir::SignatureId signature);
  void adapt(ValueType from, ValueType to);
  void return_value(Operand value);

  const ir::Function& function_;
  Linkage& linkage_;
  const ir::Module& module_;
  const ir::Signature signature_;
  const abi::CallLayout& layout_;
  const uint32_t type_index_;
  const uint32_t parameter_count_;
  obj::wasm::Encoder code_;
  ControlFlow flow_;
  const Instruction* current_ = nullptr;

  /// The Wasm locals after the parameters.
  std::vector<ValueType> locals_;
  std::vector<uint32_t> scratches_;
  IdVector<ir::LocalId, Home> homes_;
  /// Two more ids with homes: the area for calls, and where the caller wants the result.
  ir::LocalId call_area_ = ir::LocalId::None;
  ir::LocalId result_area_ = ir::LocalId::None;
  uint32_t frame_size_ = 0;
  /// The Wasm local that points at the frame; `none` if the shadow stack is not used.
  uint32_t frame_pointer_ = none;

  /// The last `local.set`, which can be undone while it is the end of the code.
  struct {
    ir::LocalId local = ir::LocalId::None;
    uint32_t begin = 0;
    uint32_t end = 0;
  } last_assignment_;

  /// The address of a label is a small number. Every computed jump puts it in a local and goes to
  /// one table at the function's start.
  IdVector<ir::LabelId, uint32_t> tokens_;
  /// By token. Token 0 is the start of the function's own code.
  std::vector<ControlFlow::Label> token_labels_;
  uint32_t token_local_ = none;
  ControlFlow::Label token_dispatch_ = 0;
  ControlFlow::Label entry_ = 0;
};

}  // namespace kit::arch::wasm
