// The one list of IR ops. The enum, printer, parser, verifier and tests all derive from it.
//
// A row is X(Name, spelling, format, main types, second types, allowed flags, traits, meaning).
// The lower-case words name constants in op.cpp, where each format lists its operands. In a
// meaning, `a`, `b` and `c` are the sources in order and W is the width of the main type.
//
// A target-edge flag has an effect only when every type involved is i32, i64, f32 or f64.
#pragma once

/// Ops that compute one value from their sources alone. The optimizer's ops begin with these.
#define KIT_IR_VALUE_OPS(X)                                                                        \
  X(Iadd, "iadd", binary, integers, no_types, no_flags, commutative, "a + b modulo 2^W")           \
  X(Isub, "isub", binary, integers, no_types, no_flags, pure, "a - b modulo 2^W")                  \
  X(Imul, "imul", binary, integers, no_types, no_flags, commutative, "a * b modulo 2^W")           \
  X(Smulh, "smulh", binary, words, no_types, no_flags, commutative, "high half of signed a * b")   \
  X(Umulh, "umulh", binary, words, no_types, no_flags, commutative, "high half of unsigned a * b") \
  X(Sdiv, "sdiv", binary, integers, no_types, divide_flags, may_trap,                              \
    "signed a / b toward zero; b = 0 traps; MIN / -1 is MIN")                                      \
  X(Udiv, "udiv", binary, integers, no_types, divide_flags, may_trap,                              \
    "unsigned a / b; b = 0 traps")                                                                 \
  X(Srem, "srem", binary, integers, no_types, divide_flags, may_trap,                              \
    "remainder with the sign of a; b = 0 traps; MIN % -1 is 0")                                    \
  X(Urem, "urem", binary, integers, no_types, divide_flags, may_trap,                              \
    "unsigned remainder; b = 0 traps")                                                             \
  X(And, "and", binary, integers, no_types, no_flags, commutative, "bitwise and")                  \
  X(Or, "or", binary, integers, no_types, no_flags, commutative, "bitwise or")                     \
  X(Xor, "xor", binary, integers, no_types, no_flags, commutative, "bitwise exclusive or")         \
  X(Shl, "shl", binary, integers, no_types, shift_flags, pure, "a shifted left by b modulo W")     \
  X(ShrS, "shr_s", binary, integers, no_types, shift_flags, pure,                                  \
    "a shifted right by b modulo W, copying the sign")                                             \
  X(ShrU, "shr_u", binary, integers, no_types, shift_flags, pure,                                  \
    "a shifted right by b modulo W, filling with zeros")                                           \
  X(Rotl, "rotl", binary, words, no_types, no_flags, pure, "a rotated left by b modulo W")         \
  X(Rotr, "rotr", binary, words, no_types, no_flags, pure, "a rotated right by b modulo W")        \
  X(Neg, "neg", unary, integers, no_types, no_flags, pure, "0 - a modulo 2^W")                     \
  X(Not, "not", unary, integers, no_types, no_flags, pure, "every bit of a inverted")              \
  X(Popcount, "popcount", unary, integers, no_types, no_flags, pure, "the number of set bits")     \
  X(Clz, "clz", unary, integers, no_types, no_flags, pure, "leading zero bits; W for 0")           \
  X(Ctz, "ctz", unary, integers, no_types, no_flags, pure, "trailing zero bits; W for 0")          \
  X(Bswap, "bswap", unary, integers, no_types, no_flags, pure, "the bytes in reverse order")       \
  X(Fadd, "fadd", binary, floats, no_types, no_flags, commutative, "IEEE 754 a + b")               \
  X(Fsub, "fsub", binary, floats, no_types, no_flags, pure, "IEEE 754 a - b")                      \
  X(Fmul, "fmul", binary, floats, no_types, no_flags, commutative, "IEEE 754 a * b")               \
  X(Fdiv, "fdiv", binary, floats, no_types, no_flags, pure, "IEEE 754 a / b")                      \
  X(Fneg, "fneg", unary, floats, no_types, no_flags, pure, "the sign bit flipped, even of a NaN")  \
  X(Fabs, "fabs", unary, floats, no_types, no_flags, pure, "the sign bit cleared, even of a NaN")  \
  X(Fsqrt, "fsqrt", unary, word_floats, no_types, no_flags, pure, "IEEE 754 square root")          \
  X(Cmp, "cmp", compare, scalars, no_types, no_flags, pure,                                        \
    "whether the condition holds of a and b; i1 takes only eq and ne")                             \
  X(Select, "select", choice, scalars, no_types, no_flags, pure, "b if a, else c")                 \
  X(Sext, "sext", widen, integers, extensible, no_flags, pure, "a, sign-extended")                 \
  X(Zext, "zext", widen, integers, extensible, no_flags, pure, "a, zero-extended")                 \
  X(Trunc, "trunc", narrow, extensible, integers, no_flags, pure, "the low bits of a")             \
  X(ItofS, "itof_s", convert, floats, integers, no_flags, pure,                                    \
    "signed a, rounded to nearest even")                                                           \
  X(ItofU, "itof_u", convert, floats, integers, no_flags, pure,                                    \
    "unsigned a, rounded to nearest even")                                                         \
  X(FtoiS, "ftoi_s", convert, integers, floats, convert_flags, pure,                               \
    "a toward zero, saturated to the signed range; NaN is 0")                                      \
  X(FtoiU, "ftoi_u", convert, integers, floats, convert_flags, pure,                               \
    "a toward zero, saturated to the unsigned range; NaN is 0")                                    \
  X(Fext, "fext", widen, floats, floats, no_flags, pure, "a, exactly")                             \
  X(Ftrunc, "ftrunc", narrow, floats, floats, no_flags, pure, "a, rounded to nearest even")        \
  X(Bitcast, "bitcast", reinterpret, bit_patterns, bit_patterns, no_flags, pure, "the bits of a")

#define KIT_IR_OVERFLOW_OPS(X)                                                          \
  X(SaddOverflow, "sadd_overflow", overflow, integers, no_types, no_flags, commutative, \
    "wrapped a + b, and whether it overflowed as signed")                               \
  X(UaddOverflow, "uadd_overflow", overflow, integers, no_types, no_flags, commutative, \
    "wrapped a + b, and whether it overflowed as unsigned")                             \
  X(SsubOverflow, "ssub_overflow", overflow, integers, no_types, no_flags, pure,        \
    "wrapped a - b, and whether it overflowed as signed")                               \
  X(UsubOverflow, "usub_overflow", overflow, integers, no_types, no_flags, pure,        \
    "wrapped a - b, and whether it overflowed as unsigned")                             \
  X(SmulOverflow, "smul_overflow", overflow, integers, no_types, no_flags, commutative, \
    "wrapped a * b, and whether it overflowed as signed")                               \
  X(UmulOverflow, "umul_overflow", overflow, integers, no_types, no_flags, commutative, \
    "wrapped a * b, and whether it overflowed as unsigned")

#define KIT_IR_DATA_OPS(X)                                                                      \
  X(LoadImm, "load_imm", immediate, immediates, no_types, no_flags, pure, "the immediate")      \
  X(LoadConst, "load_const", constant, constants, no_types, no_flags, pure,                     \
    "the value whose low 64 bits are a and whose higher bits are b")                            \
  X(Copy, "copy", unary, values, no_types, no_flags, pure, "a")                                 \
  X(Load, "load", load, storable, no_types, memory_flags, reads, "the value at the address")    \
  X(Store, "store", store, storable, no_types, memory_flags, writes, "writes b at the address") \
  X(AddrOf, "addr_of", address_of, no_types, no_types, no_flags, pure, "the address itself")    \
  X(TlsAddrOf, "tls_addr_of", thread_address_of, no_types, no_types, no_flags, pure,            \
    "this thread's address of a thread-local")                                                  \
  X(AggCopy, "agg_copy", aggregate_copy, no_types, no_types, memory_flags, reads_and_writes,    \
    "copies c bytes from b to a; the ranges are disjoint or the same")                          \
  X(AggSet, "agg_set", aggregate_set, no_types, no_types, memory_flags, writes,                 \
    "fills c bytes at a with b")                                                                \
  X(BitfieldLoad, "bitfield_load", bitfield_load, integers, no_types, bitfield_flags, reads,    \
    "the field, sign-extended if `signed`; width 0 gives 0")                                    \
  X(BitfieldStore, "bitfield_store", bitfield_store, integers, no_types, memory_flags,          \
    reads_and_writes,                                                                           \
    "puts the low bits of b in the field, and writes no byte that holds none of it")            \
  X(Memcpy, "memcpy", memory_copy, no_types, no_types, no_flags, reads_and_writes,              \
    "copies c bytes from b to a; the ranges are disjoint")                                      \
  X(Memmove, "memmove", memory_copy, no_types, no_types, no_flags, reads_and_writes,            \
    "copies c bytes from b to a; the ranges may overlap")                                       \
  X(Memset, "memset", memory_set, no_types, no_types, no_flags, writes,                         \
    "fills c bytes at a with b")                                                                \
  X(Alloca, "alloca", allocate, no_types, no_types, no_flags, effect,                           \
    "a bytes of stack, until return or stack_restore")                                          \
  X(StackSave, "stack_save", pointer_result, no_types, no_types, no_flags, effect,              \
    "a token for the present extent of the stack")                                              \
  X(StackRestore, "stack_restore", pointer_source, no_types, no_types, no_flags, effect,        \
    "frees every alloca since the stack_save that gave a")                                      \
  X(ReturnAddress, "return_address", pointer_result, no_types, no_types, no_flags, effect,      \
    "in native code, where the function returns to; elsewhere, a token that is not null")       \
  X(AtomicLoad, "atomic_load", atomic_load, atomics, no_types, volatile_flag, effect,           \
    "the value at the address")                                                                 \
  X(AtomicStore, "atomic_store", atomic_store, atomics, no_types, volatile_flag, effect,        \
    "writes b at the address")                                                                  \
  X(AtomicRmw, "atomic_rmw", atomic_update, integers, no_types, volatile_flag, effect,          \
    "combines b into the address; gives the prior value")                                       \
  X(AtomicCas, "atomic_cas", atomic_compare, atomics, no_types, volatile_flag, effect,          \
    "writes c if the address holds b; gives the prior value and whether it did")                \
  X(Fence, "fence", fence, no_types, no_types, no_flags, effect, "orders memory accesses")

#define KIT_IR_CONTROL_OPS(X)                                                                     \
  X(Label, "label", label, no_types, no_types, no_flags, effect, "places the label")              \
  X(Br, "br", label, no_types, no_types, no_flags, terminator, "goes to the label")               \
  X(CmpBranch, "cmp_branch", compare_branch, scalars, no_types, no_flags, effect,                 \
    "goes to the label if the condition holds of a and b")                                        \
  X(Switch, "switch", multiway, switchable, no_types, no_flags, effect,                           \
    "goes to the case equal to a, else to the default; with no default, falls through")           \
  X(LoadLabelAddr, "load_label_addr", label_address, no_types, no_types, no_flags, pure,          \
    "a token for the label")                                                                      \
  X(IndirectBranch, "indirect_branch", computed_branch, no_types, no_types, no_flags, terminator, \
    "goes to the listed label whose token is a")                                                  \
  X(ScopeBegin, "scope_begin", scope_begin, no_types, no_types, no_flags, effect,                 \
    "opens a block or a loop")                                                                    \
  X(ScopeEnd, "scope_end", scope, no_types, no_types, no_flags, effect,                           \
    "closes the innermost scope; control falls out of it, even out of a loop")                    \
  X(BreakTo, "break_to", scope, no_types, no_types, no_flags, terminator,                         \
    "goes to just after the end of an enclosing scope")                                           \
  X(ContinueTo, "continue_to", scope, no_types, no_types, no_flags, terminator,                   \
    "goes to just after the beginning of an enclosing loop")                                      \
  X(Call, "call", call, passable, no_types, call_flags, effect,                                   \
    "calls a; with `tail` it has no result, ends the caller's locals and returns for it")         \
  X(Ret, "ret", return_value, passable, no_types, return_flags, terminator,                       \
    "returns from the function")                                                                  \
  X(VaStart, "va_start", pointer_source, no_types, no_types, no_flags, effect,                    \
    "points the state at a to the first variadic argument")                                       \
  X(VaArg, "va_arg", next_argument, promoted, no_types, list_flags, effect,                       \
    "the next variadic argument")                                                                 \
  X(VaEnd, "va_end", pointer_source, no_types, no_types, no_flags, effect,                        \
    "ends the use of the state at a")                                                             \
  X(VaCopy, "va_copy", two_pointers, no_types, no_types, list_flags, effect,                      \
    "makes the state at a a copy of that at b")                                                   \
  X(Setjmp, "setjmp", save_context, no_types, no_types, no_flags, effect,                         \
    "0, and later what longjmp passes; a points at 512 bytes aligned to 16; locals keep their "   \
    "latest values")                                                                              \
  X(Longjmp, "longjmp", restore_context, no_types, no_types, no_flags, terminator,                \
    "makes the setjmp of a give b, or 1 for 0")                                                   \
  X(Trap, "trap", nothing, no_types, no_types, no_flags, terminator, "aborts the program")        \
  X(Unreachable, "unreachable", nothing, no_types, no_types, no_flags, terminator,                \
    "is never reached, and traps if it is")                                                       \
  X(Asm, "asm", assembly, values, no_types, volatile_flag, effect, "runs target assembly")

/// Ops that a consumer may ignore, or treat as a copy.
#define KIT_IR_HINT_OPS(X)                                                                       \
  X(Nop, "nop", nothing, no_types, no_types, no_flags, pure, "nothing")                          \
  X(Discard, "discard", local_source, values, no_types, no_flags, pure,                          \
    "nothing; it carries a last use")                                                            \
  X(Expect, "expect", expectation, integers, no_types, no_flags, pure, "a, which is probably b") \
  X(AssumeAligned, "assume_aligned", aligned_pointer, no_types, no_types, no_flags, pure,        \
    "a, which has the stated alignment")                                                         \
  X(Prefetch, "prefetch", pointer_source, no_types, no_types, no_flags, pure,                    \
    "nothing; a may be any address")                                                             \
  X(LifetimeBegin, "lifetime_begin", storage, no_types, no_types, no_flags, effect,              \
    "the local is alive, with unspecified contents")                                             \
  X(LifetimeEnd, "lifetime_end", storage, no_types, no_types, no_flags, effect,                  \
    "the local is dead until its next lifetime_begin")                                           \
  X(Check, "check", check, scalars, scalars, no_flags, pure,                                     \
    "nothing; it states a rule of the source language for checkers")

#define KIT_IR_OPS(X)    \
  KIT_IR_VALUE_OPS(X)    \
  KIT_IR_OVERFLOW_OPS(X) \
  KIT_IR_DATA_OPS(X)     \
  KIT_IR_CONTROL_OPS(X)  \
  KIT_IR_HINT_OPS(X)
