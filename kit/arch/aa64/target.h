// The AArch64 `NativeTarget`, shared by the files of this folder.
//
// It needs only ARMv8.0. x15, x16, x17, v30 and v31 are its scratch registers, and it leaves x18 to
// the platform. frame.cpp describes the frame.
#pragma once

#include <bit>
#include <type_traits>

#include "kit/arch/aa64/isa.h"
#include "kit/codegen/emitter.h"
#include "kit/codegen/native_target.h"

namespace kit::arch::aa64 {

using codegen::Address;
using codegen::AddressBase;
using codegen::Atomic;
using codegen::Comparison;
using codegen::Label;
using codegen::Register;
using codegen::Source;

inline constexpr int32_t word_size = 8;

/// Holds a value across a parallel move, so `move` and `store` leave it alone.
inline constexpr Register shuffle{15};
/// For an address that an access cannot reach, and for a constant on its way into a sum.
inline constexpr Register address_scratch{16};
inline constexpr Register value_scratch{17};
inline constexpr Register frame_pointer{29};
inline constexpr Register link_register{30};
/// Which of these two an instruction means depends on its form.
inline constexpr Register sp{special_register};
inline constexpr Register zero_register{special_register};
inline constexpr Register float_shuffle = codegen::float_register(30);
inline constexpr Register float_scratch = codegen::float_register(31);

/// An instruction that refers to a label. Its bits are a `BranchEncoder` code.
struct Branch {
  /// `B`, `BranchIf`, `Cbz`, `Cbnz`, `Tbz`, `Tbnz` or `Adr`.
  Form form;
  uint8_t reg = 0;
  /// The condition, the size of the register, or the bit to test.
  uint8_t detail = 0;
};

/// branch_encoder.cpp
unsigned branch_size(uint32_t code, int64_t distance);
void write_branch(uint32_t code, int64_t distance, std::span<uint8_t> bytes);
void write_padding(std::span<uint8_t> bytes);

/// The size of a type in memory, in bytes.
constexpr unsigned size_of(ir::Type type) {
  return ir::bit_width(type) / 8;
}
/// Integers narrower than i32 are handled in a w register.
constexpr unsigned register_size(ir::Type type) {
  return size_of(type) < 4 ? 4 : size_of(type);
}
constexpr bool is_float(Register reg) {
  return class_of(reg) == codegen::RegisterClass::Float;
}

template <typename Value>
constexpr int64_t operand_value(Value value) {
  if constexpr (std::is_same_v<Value, Register>) {
    return number_of(value);
  } else if constexpr (std::is_same_v<Value, Modifier>) {
    return value.value();
  } else {
    return static_cast<int64_t>(value);
  }
}

constexpr Modifier lsl(unsigned amount) {
  return {ModifierKind::Lsl, static_cast<uint8_t>(amount)};
}

/// Whether an access of `size` bytes takes this offset, scaled or not.
bool offset_is_legal(int64_t offset, unsigned size);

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
  void thread_local_address(Register result, obj::SymbolId symbol, int32_t addend,
                            codegen::TlsModel model) override;

  // memory.cpp
  void load(Register result, ir::Type type, const Source& memory, bool is_signed) override;
  void store(const Address& address, const Source& source) override;
  void copy_bytes(const Address& to, const Address& from, uint32_t size) override;
  void set_bytes(const Address& to, uint8_t byte, uint32_t size) override;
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
  enum class FrameShape : uint8_t { None, RecordAtBottom, Small, Fat };

  /// Emits the instruction if its operands fit. They are in the order of the form's row.
  template <typename... Operands>
  bool try_emit(Form form, Sizes sizes, Operands... operands) {
    return try_emit_values(form, sizes, {operand_value(operands)...});
  }
  template <typename... Operands>
  void emit(Form form, Sizes sizes, Operands... operands) {
    emit_values(form, sizes, {operand_value(operands)...});
  }
  void emit(Branch branch, Label target) {
    emitter_.branch(std::bit_cast<uint32_t>(branch), target);
  }

  // frame.cpp
  FrameShape choose_shape() const;
  /// Distances below the canonical frame address.
  int32_t depth_of_saves() const;
  int32_t depth_of_stack_pointer() const;
  /// The same address, with sp or x29 in place of a frame base.
  Address resolve(const Address& address) const;
  int32_t save_area_size() const;
  /// Each is kept only if the object's unwind data is of its sort.
  void add_rule(debug::FrameRule rule);
  void add_step(debug::FrameRuleKind kind, Register reg = {}, int32_t offset = 0);
  /// Moves sp down to `value_scratch`, and touches each page on the way.
  void descend_by_pages();
  void note_save(Register reg, int32_t above_record, bool is_restored);
  void transfer_saved_registers(int32_t record_offset, bool restores);
  void save_variadic_registers();
  template <typename Leave>
  void epilogue(Leave leave);
  void transfer(const Source& callee, Form direct, Form indirect, obj::RelocationKind relocation);

  // moves.cpp
  bool try_emit_values(Form form, Sizes sizes, const Values& values);
  void emit_values(Form form, Sizes sizes, const Values& values);
  void move_register(Register result, Register source, ir::Type type);
  void move_integer(Register result, uint64_t value, unsigned size);
  void move_float(Register result, const Source& source);
  void move_address(Register result, const Address& address, unsigned size);
  void move_symbol_address(Register result, const Address& address);
  /// Either register may be sp, and `source` is not the address scratch register.
  void add_constant(Register result, Register source, int64_t value, unsigned size = 8);

  // memory.cpp
  /// `form` is the first row of a load or store, and `size` that of the bytes it moves.
  void access(Form form, Sizes sizes, unsigned size, Register reg, const Address& address);
  bool is_known_aligned(const Address& symbol, unsigned size) const;
  /// An address from which every chunk of a block is in reach; it may be put in `spare`.
  Address within_reach(const Address& address, uint32_t size, Register spare);

  // arithmetic.cpp
  void count_set_bits(Register result, const Source& source);
  void binary_with_immediate(ir::Op op, Register result, Register left, const Source& right);

  // branches.cpp
  ConditionCode set_flags(const Comparison& comparison);
  bool branch_without_flags(const Comparison& comparison, Label target);

  // atomics.cpp
  void load_exclusive(Atomic access);
  void store_exclusive(Atomic access, Register value, Label retry);

  codegen::Emitter& emitter_;
  const codegen::Backend& backend_;
  /// The unwind data is Windows's, which describes each instruction of a prologue and an epilogue.
  bool has_steps_;
  const codegen::Frame* frame_ = nullptr;
  FrameShape shape_ = FrameShape::None;
  /// Distances below the canonical frame address.
  int32_t depth_of_record_ = 0;
  int32_t depth_of_slots_ = 0;
};

}  // namespace kit::arch::aa64
