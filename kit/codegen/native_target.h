// `NativeTarget`, the physical code emission that each CPU implements, and `Backend`, the facts
// about that CPU which the two drivers (direct and optimizing) plan with.
//
// A hook only encodes. It may overwrite the CPU's scratch registers and what `Backend::clobbers`
// names, and nothing else but its result. A result register may be any of the sources', or one of
// the clobbered. Ops and types are those of the core in kit/cg/legalize.h.
//
// Unless a hook says otherwise, a `Source` is a register; or an immediate that `immediate_is_legal`
// accepts; or memory, if the backend has `memory_operands`. An `Address` is one that
// `address_is_legal` accepts, or has a frame base and no index.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "kit/codegen/frame.h"
#include "kit/codegen/operands.h"
#include "kit/debug/call_frame.h"
#include "kit/ir/instruction.h"

namespace kit::codegen {

class Emitter;
struct InlineSyntax;

enum class TlsModel : uint8_t {
  LocalExec,
  InitialExec,
  /// A call: it overwrites every caller-saved register.
  GeneralDynamic,
  /// Mach-O's, also a call: the symbol is a descriptor whose first word finds the variable.
  Thunk,
  /// Windows's: the thread's table of blocks, indexed by `_tls_index`.
  Indexed,
};

constexpr bool is_call(TlsModel model) {
  return model == TlsModel::GeneralDynamic || model == TlsModel::Thunk;
}

struct Atomic {
  /// i8 to i64. The bits of a result above these mean nothing.
  ir::Type type;
  ir::MemoryOrder order;
  Register pointer;
};

class NativeTarget {
 public:
  NativeTarget() = default;
  NativeTarget(const NativeTarget&) = delete;
  NativeTarget& operator=(const NativeTarget&) = delete;
  virtual ~NativeTarget() = default;

  // The frame. `frame` outlives the function; `begin_function` emits nothing.
  virtual void begin_function(const Frame& frame) = 0;
  /// How far the top of the frame's slots is below the canonical frame address.
  virtual int32_t depth_of_slots() const = 0;
  virtual void prologue() = 0;
  /// The epilogue, and the return.
  virtual void return_from_function() = 0;
  /// Adds a multiple of 16 to the stack pointer.
  virtual void adjust_stack(int32_t bytes) = 0;
  virtual void allocate_stack(Register result, Register size, uint32_t alignment) = 0;
  virtual void save_stack(Register result) = 0;
  virtual void restore_stack(Register token) = 0;
  virtual void start_variadic_arguments(Register state) = 0;

  // Data.
  /// Takes any source, also a register of the other class or an f128 in a float register.
  /// Memory narrower than i32 is zero-extended.
  virtual void move(Register result, const Source& source) = 0;
  virtual void load(Register result, ir::Type type, const Source& memory, bool is_signed) = 0;
  /// Takes any source if `address` has a frame base. Writes exactly the source's type.
  virtual void store(const Address& address, const Source& source) = 0;
  /// Neither address has an index or a symbol. A size above `cg::largest_inline_block` comes only
  /// with frame bases, or with `indirect_callee` as the base, which may then be overwritten.
  virtual void copy_bytes(const Address& to, const Address& from, uint32_t size) = 0;
  virtual void set_bytes(const Address& to, uint8_t byte, uint32_t size) = 0;
  virtual void thread_local_address(Register result, obj::SymbolId symbol, int32_t addend,
                                    TlsModel model) = 0;
  virtual void prefetch(Register pointer) = 0;

  // Arithmetic.
  /// Conversions too: `type` is the result's. The source is never an immediate.
  virtual void unary(ir::Op op, Register result, ir::Type type, const Source& source) = 0;
  virtual void binary(ir::Op op, Register result, Register left, const Source& right) = 0;
  /// Gives exactly 0 or 1 in the whole register.
  virtual void compare(Register result, const Comparison& comparison) = 0;
  /// The comparison is of integers.
  virtual void select(Register result, ir::Type type, const Comparison& comparison,
                      Register if_true, Register if_false) = 0;
  /// An op on f80, for a CPU that has it. f80 operands are memory, and the others registers.
  virtual void extended_float(ir::Op op, ir::Condition condition, const Source& result,
                              std::span<const Source> sources);
  /// Moves an f80 to or from the place that `abi::Place::X87Register` names.
  virtual void push_extended_float(const Address& from);
  virtual void pop_extended_float(const Address& to);

  // Control.
  virtual void jump(Label target) = 0;
  /// Also takes any immediate, for the bound of a table.
  virtual void branch(const Comparison& comparison, Label target) = 0;
  /// Goes to pointer number `index` of `table`, which is in range.
  virtual void jump_through_table(Register index, const Address& table) = 0;
  virtual void jump_to(Register pointer) = 0;
  virtual void trap() = 0;
  /// The arguments are in place. `callee` is a register, or the address of a symbol.
  virtual void call(const Source& callee, const abi::CallLayout& layout, bool variadic) = 0;
  /// The epilogue, and a jump. A register callee is `indirect_callee`.
  virtual void tail_call(const Source& callee, const abi::CallLayout& layout, bool variadic) = 0;

  // Atomics.
  virtual void atomic_load(Register result, Atomic access) = 0;
  virtual void atomic_store(Atomic access, Register value) = 0;
  virtual void atomic_update(ir::AtomicOp op, Register result, Atomic access, Register value) = 0;
  virtual void atomic_compare_and_swap(Register result, Atomic access, Register expected,
                                       Register desired) = 0;
  virtual void fence(ir::MemoryOrder order) = 0;
};

/// How the emitter finishes instructions that refer to labels. A `code` is the CPU's own
/// description of one such instruction; distances run from its first byte.
struct BranchEncoder {
  /// The smallest form that reaches. It never shrinks as the distance grows.
  unsigned (*size)(uint32_t code, int64_t distance);
  void (*write)(uint32_t code, int64_t distance, std::span<uint8_t> bytes);
  void (*write_padding)(std::span<uint8_t> bytes);
};

/// A CPU's forms of unwind data other than DWARF's.
struct UnwindEncoder {
  /// Mach-O's one word, which may only say that the DWARF entry is needed.
  uint32_t (*compact)(std::span<const debug::FrameRule> rules);
  /// Appends a function's record to `.xdata`.
  void (*write_windows)(std::vector<uint8_t>& section, uint32_t code_size,
                        std::span<const debug::FrameRule> rules);
  /// A row of `.pdata` has the function's end as well as its start.
  bool windows_row_has_end;
};

struct Backend {
  const abi::Target* target;
  RegisterFile registers;
  debug::FrameConvention frame_convention;
  BranchEncoder branches;
  /// The least that the CPU needs, and what optimized functions and loops get.
  uint8_t instruction_alignment;
  uint8_t preferred_alignment;

  bool memory_operands;
  /// Binary ops are cheapest when the result is the left source.
  bool two_address;
  /// One instruction computes any legal address, as i32 or i64.
  bool address_arithmetic;
  /// i32 ops ignore the upper half of their sources, and value ops and loads clear that of their
  /// result. If not, an i32 in a register is always sign-extended, and every hook keeps it so.
  bool ignores_upper_half;

  /// For the last source of a binary op, `cmp` or `store`. A bit test asks as `and`.
  bool (*immediate_is_legal)(ir::Op op, ir::Type type, int64_t value);
  /// For a load or store of `type`. Only the presence of the address's registers matters.
  bool (*address_is_legal)(const Address& address, ir::Type type);
  /// The allocatable registers that a hook overwrites, for a value op or an atomic.
  RegisterSet (*clobbers)(ir::Op op, uint8_t variant, bool last_source_is_immediate);

  std::unique_ptr<NativeTarget> (*make_target)(Emitter& emitter);
  const InlineSyntax* inline_syntax;
  /// Null for a CPU that has only ELF.
  const UnwindEncoder* unwind = nullptr;

  /// From the frame pointer.
  int8_t return_address_offset = 8;
  /// Where a function that has a frame pointer keeps the address that it returns to.
  Source return_address() const {
    return Source::at(Address::at(registers.frame_pointer, return_address_offset), ir::Type::I64);
  }
  /// For a client with its own copy of a backend: encodes an `opt::Op::Intrinsic`, under the rules
  /// of a hook.
  void (*write_intrinsic)(Emitter& emitter, uint32_t sequence, int64_t immediate, Source result,
                          std::span<const Source> sources) = nullptr;
};

}  // namespace kit::codegen
