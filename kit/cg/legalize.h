// The legalizer: a `CgTarget` that rewrites the full IR into a small core of it, once for the
// direct path, the optimizer and the interpreter alike.
//
// What the next target receives:
//
// - Integer arithmetic, `cmp` and `cmp_branch` on i32 and i64, and comparisons of ptr. Float
//   arithmetic and comparisons on f32, f64 and f80, but neither `one` nor `ueq`. `select` on
//   integers and pointers that fit a register. A condition is tested by `cmp_branch` eq or ne of an
//   i1 with the immediate 0.
// - Divisions and `ftoi_*` have the target's edges, whatever their flags say: the guards for the
//   portable rule are already in place. Shift counts are still reduced modulo the width.
// - `sext` from i8, i16 and i32; `zext` from those and i1; `trunc` to i8, i16 and i32. Conversions
//   between {i32, i64} and {f32, f64}, and between those two floats. f80 converts to and from f32,
//   f64 and signed i64, and its `ftoi_s` is always in range. `bitcast` between register types.
// - Only those of `popcount`, `clz`, `ctz`, `bswap`, `rotl`, `rotr`, `itof_u` and `ftoi_u` that
//   the capabilities allow.
// - `load_imm`, `load_const`, `copy`, `load` and `store` on register types. A local of any other
//   type is a value only in a call, a `ret` or an f80 op; otherwise it is reached through its
//   storage. So the legalizer addresses such locals even if the producer never did.
// - `agg_copy` and `agg_set` of 1 to `largest_inline_block` bytes.
// - Atomics on i8 to i64 and ptr; `atomic_cas` has no second result. `fence`.
// - `switch` with a default, on an i64 local, whose cases are 0 to N - 1 in order.
// - `addr_of`, `tls_addr_of`, `alloca`, `stack_save`, `stack_restore`, `return_address`,
//   `va_start`, `label`, `br`, `load_label_addr`, `indirect_branch`, `call`, `ret`, `trap`, `asm`,
//   `prefetch` and `discard`. `setjmp` has become a call of `_setjmp` that returns twice, and
//   `longjmp` one of `_longjmp`.
//
// Everything else has become these, or a call into libgcc, libatomic or libc.
#pragma once

#include <cstdint>
#include <memory>

#include "kit/abi/target.h"
#include "kit/ir/cg_target.h"

namespace kit::cg {

inline constexpr uint64_t largest_inline_block = 128;
/// A consumer need not give a local more alignment than this: the legalizer sees to the rest.
inline constexpr uint32_t largest_stack_alignment = 16;

struct LegalizeOptions {
  abi::Capabilities capabilities;
  /// Keep every tail call, not only those that the ABI can make.
  bool any_tail_call = false;
  /// Keep `expect` on the types that fit a register.
  bool keeps_expect = false;
};

/// Ids from `add_local` and `add_label` are those of `next`. The symbols and signatures of
/// run-time routines are added to `module` as they are needed.
std::unique_ptr<ir::CgTarget> make_legalizer(ir::Module& module, const abi::Target& target,
                                             const LegalizeOptions& options, ir::CgTarget& next);
/// The same, owning `next`.
std::unique_ptr<ir::CgTarget> make_legalizer(ir::Module& module, const abi::Target& target,
                                             const LegalizeOptions& options,
                                             std::unique_ptr<ir::CgTarget> next);

}  // namespace kit::cg
