// The RV64GC `NativeTarget`, shared by the files of this folder.
//
// An i32 in a register is always sign-extended, as the ABI has it: the `w` instructions leave it
// so, and comparisons, signed or not, can then read the whole register. t0, t5, t6 and ft11 are
// scratch registers. Every instruction without a relocation is compressed if it can be.
//
// From high addresses to low, a frame holds a variadic function's unnamed argument registers, ra,
// s0 if it is the frame pointer, the other saved registers, padding to 16 bytes, the slots, and the
// outgoing arguments. The frame pointer points just above ra.
#pragma once

#include "kit/arch/rv64/sequences.h"
#include "kit/codegen/emitter.h"
#include "kit/codegen/native_target.h"

namespace kit::arch::rv64 {

using codegen::Address;
using codegen::AddressBase;
using codegen::Atomic;
using codegen::Comparison;
using codegen::Label;
using codegen::Register;
using codegen::Source;

inline constexpr int32_t word_size = 8;

inline constexpr Register zero{0};
inline constexpr Register ra{return_address};
inline constexpr Register sp{stack_pointer};
inline constexpr Register tp{4};
inline constexpr Register t1{6};
inline constexpr Register t2{7};
inline constexpr Register fp{8};
inline constexpr Register a0{10};
inline constexpr Register t3{28};
inline constexpr Register t4{29};
/// Parallel moves keep a value here, so `move` and `store` leave it alone.
inline constexpr Register shuffle{5};
inline constexpr Register scratch{30};
/// For what is too large for an immediate: an offset, a constant's address or a jump's distance.
inline constexpr Register far_scratch{31};

/// What the loop of an atomic may use beside the scratch registers.
inline constexpr codegen::RegisterSet atomic_loop_registers{t1, t2, t3, t4};

/// A `BranchEncoder` code: a branch with its two registers, `Jal`, or `Addi` for the address of a
/// label in the first register.
struct LabelUse {
  Form form;
  uint8_t first = 0;
  uint8_t second = 0;
  uint8_t unused = 0;
};

constexpr uint8_t field_of(Register reg) {
  return static_cast<uint8_t>(number_of(reg));
}
constexpr bool is_float(Register reg) {
  return class_of(reg) == codegen::RegisterClass::Float;
}
constexpr bool is_doubleword(ir::Type type) {
  return type == ir::Type::I64 || type == ir::Type::F64;
}
/// `single`, or its match for doubles if `type` has 64 bits.
constexpr Form float_form(Form single, ir::Type type) {
  return is_doubleword(type) ? for_doubles(single) : single;
}

class Target final : public codegen::NativeTarget {
 public:
  explicit Target(codegen::Emitter& emitter) : emitter_(emitter) {}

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

  // arithmetic.cpp
  void unary(ir::Op op, Register result, ir::Type type, const Source& source) override;
  void binary(ir::Op op, Register result, Register left, const Source& right) override;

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
  struct Location {
    Register base;
    int64_t offset;
  };
  /// A branch that is taken when a comparison holds.
  struct Test {
    Form form;
    Register left;
    Register right;
  };

  // encoding.cpp
  void emit(const Instruction& instruction);
  void emit(Form form, Register rd, Register rs1, Register rs2 = zero, uint8_t mode = 0);
  void emit_immediate(Form form, Register rd, Register rs1, int64_t immediate);
  void emit_relocated(const Instruction& instruction, obj::RelocationKind kind,
                      obj::SymbolId symbol, int64_t addend = 0);
  /// An `auipc` into the register `second.rs1`, and `second` with the rest of the distance.
  void emit_relative(const Instruction& second, obj::RelocationKind kind, obj::SymbolId symbol,
                     int64_t addend = 0);
  void use_label(LabelUse use, Label target);
  /// Completes a load or store with its address.
  void emit_access(Instruction access, const Address& address);
  void load_constant(Register result, int64_t value);
  void add_constant(Register result, Register source, int64_t value);
  void copy_register(Register result, Register source);

  // frame.cpp
  /// For an address with no symbol; any index is left out.
  Location locate(const Address& address) const;
  /// Distances below the canonical frame address.
  int32_t depth_of_stack_pointer() const;
  int32_t depth_while_saving() const;
  template <typename Visitor>
  void for_each_saved(Visitor visit) const;
  void epilogue();
  void transfer(const Source& callee, Register link);

  // moves.cpp
  void move_register(Register result, const Source& source);
  void move_immediate(Register result, const Source& source);
  void move_address(Register result, const Address& address);
  /// The same place, as one from which `size` bytes are within an immediate's reach.
  Address within_reach(const Address& address, uint32_t size, Register spare);

  // arithmetic.cpp
  void extend(Register result, ir::Type type, const Source& source, bool is_signed);
  void convert(ir::Op op, Register result, ir::Type type, const Source& source);
  void multiply_high_words(ir::Op op, Register result, Register left, Register right);

  // branches.cpp
  Test prepare_test(const Comparison& comparison);
  /// Leaves 0 or 1, and says whether that is the comparison's outcome or its opposite.
  bool compare_floats(Register result, const Comparison& comparison);
  void branch_if(Test test, Label target);

  // atomics.cpp
  void emit_fence(uint8_t earlier, uint8_t later);
  void locate_narrow_field(Atomic access);
  void store_conditionally(Atomic access, Register value, Label retry);
  void take_prior_value(Register result, Atomic access);

  codegen::Emitter& emitter_;
  const codegen::Frame* frame_ = nullptr;
  /// Where the frame pointer points, and where the slots begin.
  int32_t depth_of_saves_ = 0;
  int32_t depth_of_slots_ = 0;
};

}  // namespace kit::arch::rv64
