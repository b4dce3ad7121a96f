// The x86-64 `NativeTarget`, shared by the files of this folder.
//
// It needs only the baseline CPU: SSE2 and x87. Its scratch registers are r11 and the last two
// caller-saved xmm registers. From high addresses to low, a frame holds the return address, rbp if
// it is the frame pointer, the other saved integer registers, padding to 16 bytes, the saved xmm
// registers, a variadic function's register save area, the slots, and the outgoing arguments.
#pragma once

#include "kit/arch/x64/isa.h"
#include "kit/codegen/emitter.h"
#include "kit/codegen/native_target.h"

namespace kit::arch::x64 {

using codegen::Address;
using codegen::AddressBase;
using codegen::Atomic;
using codegen::Comparison;
using codegen::Label;
using codegen::Register;
using codegen::Source;

inline constexpr int32_t word_size = 8;
inline constexpr int32_t vector_size = 16;

inline constexpr Register rax{0};
inline constexpr Register rcx{1};
inline constexpr Register rdx{2};
inline constexpr Register rbx{3};
inline constexpr Register rsp{4};
inline constexpr Register rbp{5};
inline constexpr Register rsi{6};
inline constexpr Register rdi{7};
inline constexpr Register scratch{11};

/// What a compare-and-swap loop may use beside rax. At most two of them hold its operands.
inline constexpr std::array atomic_loop_registers{rcx, rdx, Register{8}};

/// `BranchEncoder` codes: a `ConditionCode`, or one of these.
inline constexpr uint32_t always_code = 16;
/// Plus the number of the register that gets the label's address.
inline constexpr uint32_t label_address_code = 32;

inline constexpr uint8_t first_xmm_dwarf_number = 17;

constexpr uint8_t dwarf_number(Register reg) {
  constexpr uint8_t numbers[] = {0, 2, 1, 3, 7, 6, 4, 5, 8, 9, 10, 11, 12, 13, 14, 15};
  return class_of(reg) == codegen::RegisterClass::Float ? first_xmm_dwarf_number + number_of(reg)
                                                        : numbers[number_of(reg)];
}

/// What a callee keeps in Microsoft's convention, and not in System V's: rsi, rdi and xmm6 to
/// xmm15.
inline constexpr codegen::RegisterSet microsoft_saved =
    codegen::RegisterSet{rsi, rdi} |
    codegen::RegisterSet::from_bits(low_bits_mask(10) << to_index(codegen::float_register(6)));

/// The size of a type in a register, in bytes.
constexpr uint8_t size_of(ir::Type type) {
  return static_cast<uint8_t>(ir::bit_width(type) / 8);
}

class Target final : public codegen::NativeTarget {
 public:
  explicit Target(codegen::Emitter& emitter);

  // frame.cpp
  void begin_function(const codegen::Frame& frame) override;
  int32_t depth_of_slots() const override { return depth_of_slots_; }
  void prologue() override;
  void return_from_function() override;
  void adjust_stack(int32_t bytes) override;
  void allocate_stack(Register result, Register size, uint32_t alignment) override;
  void save_stack(Register result) override;
  void restore_stack(Register token) override;
  void start_variadic_arguments(Register state) override;
  void call(const Source& callee, const abi::CallLayout& layout, bool variadic) override;
  void tail_call(const Source& callee, const abi::CallLayout& layout, bool variadic) override;

  // moves.cpp
  void move(Register result, const Source& source) override;
  void load(Register result, ir::Type type, const Source& memory, bool is_signed) override;
  void store(const Address& address, const Source& source) override;
  void copy_bytes(const Address& to, const Address& from, uint32_t size) override;
  void set_bytes(const Address& to, uint8_t byte, uint32_t size) override;
  void thread_local_address(Register result, obj::SymbolId symbol, int32_t addend,
                            codegen::TlsModel model) override;
  void prefetch(Register pointer) override;

  // integers.cpp
  void unary(ir::Op op, Register result, ir::Type type, const Source& source) override;
  void binary(ir::Op op, Register result, Register left, const Source& right) override;

  // floats.cpp
  void extended_float(ir::Op op, ir::Condition condition, const Source& result,
                      std::span<const Source> sources) override;
  void push_extended_float(const Address& from) override;
  void pop_extended_float(const Address& to) override;

  // branches.cpp
  void compare(Register result, const Comparison& comparison) override;
  void select(Register result, ir::Type type, const Comparison& comparison, Register if_true,
              Register if_false) override;
  void jump(Label target) override;
  void branch(const Comparison& comparison, Label target) override;
  void jump_through_table(Register index, const Address& table) override;
  void jump_to(Register pointer) override;
  void trap() override;

  // atomics.cpp
  void atomic_load(Register result, Atomic access) override;
  void atomic_store(Atomic access, Register value) override;
  void atomic_update(ir::AtomicOp op, Register result, Atomic access, Register value) override;
  void atomic_compare_and_swap(Register result, Atomic access, Register expected,
                               Register desired) override;
  void fence(ir::MemoryOrder order) override;

 private:
  /// An r/m operand, with the relocation that its displacement needs.
  struct Operand {
    Operand() = default;
    Operand(Register reg) : rm{.base = static_cast<uint8_t>(number_of(reg))} {}

    RegMem rm;
    obj::RelocationKind relocation = obj::RelocationKind::None;
    obj::SymbolId symbol = obj::SymbolId::None;
  };
  /// What the flags must say. A float equality also depends on the parity flag, which means NaN.
  struct Outcome {
    ConditionCode code;
    bool checks_parity = false;
  };
  /// The register, immediate and memory forms of a two-operand op.
  struct ArithmeticForms {
    Form plain;
    Form small_immediate;
    Form immediate;
  };

  // encoding.cpp
  Operand memory(const Address& address) const;
  /// A register or memory source; a float immediate goes to the constant pool.
  Operand operand(const Source& source);
  static Operand relative(obj::SymbolId symbol, obj::RelocationKind relocation);
  void emit(Form form, unsigned size, Register reg, const Operand& rm, int64_t immediate = 0,
            ConditionCode condition = {});
  void emit(Form form, unsigned size, const Operand& rm, int64_t immediate = 0) {
    emit(form, size, rax, rm, immediate);
  }
  void emit(Form form) { emit(form, 0, rax, Operand()); }
  void emit(Prefix prefix) { emitter_.append(prefix); }
  void emit_with_immediate(ArithmeticForms forms, unsigned size, const Operand& rm,
                           int64_t immediate);
  void emit_to_symbol(Form form, obj::SymbolId symbol);
  void branch_if(ConditionCode code, Label target) { emitter_.branch(to_index(code), target); }

  // frame.cpp
  bool is_microsoft() const { return frame_->layout->convention == ir::Convention::Microsoft; }
  /// Each is kept only if the object's unwind data is of its sort.
  void add_rule(debug::FrameRule rule);
  void add_step(debug::FrameRuleKind kind, Register reg = rax, int32_t offset = 0);
  void push_saved(Register reg, int32_t cfa_offset);
  /// Moves rsp from one distance below the canonical frame address to another.
  void open_frame(int32_t from, int32_t to);
  /// `depth` is that of rsp.
  void save_vectors(int32_t depth);
  void restore_vectors();
  void save_variadic_registers();
  /// The top of twelve bytes of scratch memory.
  Address spare_memory() const;
  void touch(const Address& address);
  void epilogue();
  void count_float_arguments(const abi::CallLayout& layout, bool variadic);
  void transfer(const Source& callee, Form direct, Form indirect);
  /// Distances below the canonical frame address.
  int32_t depth_of_pushes() const;
  int32_t depth_of_saves() const;
  int32_t depth_of_stack_pointer() const;

  // moves.cpp
  void move_immediate(Register result, const Source& source);
  void move_address(Register result, const Source& source);
  void copy_register(Register result, Register source, ir::Type type) {
    move(result, Source::in(source, type));
  }

  // integers.cpp
  void two_address(Form form, ir::Op op, Register result, Register left, const Source& right);
  void arithmetic(ir::Op op, Register result, Register left, const Source& right);
  void multiply(Register result, Register left, const Source& right);
  void shift(ir::Op op, Register result, Register left, const Source& count);
  void use_accumulator(ir::Op op, Register result, Register left, Source right);
  void count_zeros(ir::Op op, Register result, const Source& source);

  // floats.cpp
  void float_unary(ir::Op op, Register result, ir::Type type, const Source& source);
  void push_x87(const Source& source);
  void pop_x87(const Source& result);

  // branches.cpp
  Outcome set_flags(const Comparison& comparison);
  Outcome set_flags_for_floats(const Comparison& comparison);
  /// Also says whether the operands must be compared in the other order.
  static std::pair<Outcome, bool> float_outcome(ir::Condition condition);
  void set_from_flags(Register result, Outcome outcome, bool is_cleared);

  codegen::Emitter& emitter_;
  const codegen::Backend& backend_;
  Register float_scratch_;
  /// The unwind data is Windows's, which allows only certain prologues and epilogues.
  bool has_steps_;
  const codegen::Frame* frame_ = nullptr;
  codegen::RegisterSet pushed_;
  codegen::RegisterSet saved_vectors_;
  int32_t depth_of_slots_ = 0;
};

}  // namespace kit::arch::x64
