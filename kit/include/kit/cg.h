// Builds a module call by call, for a front end of your own.
//
// Inside a function the builder keeps a stack. An entry is a *value*, or an *lvalue*: a place that
// can be loaded, stored to or addressed. Nothing converts or loads by itself. A comment such as
// `[a, b] -> [c]` shows what a call pops and pushes, with the top on the right.
//
// The first failure sticks: later calls do nothing and give the same status, or the id 0. So it is
// enough to check `kit_cg_finish`. No op has undefined behaviour: integers wrap, and floats round
// to nearest.
#ifndef KIT_CG_H
#define KIT_CG_H

#include "core.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct KitCg KitCg;

/// Ids belong to one builder, and the last three to one function. None is 0.
typedef uint32_t KitCgTypeId;
typedef uint32_t KitCgSymbol;
typedef uint32_t KitCgLocal;
typedef uint32_t KitCgLabel;
typedef uint32_t KitCgScope;

/// Starts a module for the compiler's present target.
KitStatus kit_cg_new(KitCompiler* compiler, KitCg** cg);
void kit_cg_free(KitCg* cg);
/// The first failure, or `KIT_OK`.
KitStatus kit_cg_status(const KitCg* cg);
/// Checks the module and hands it over. The builder can then only be freed.
KitStatus kit_cg_finish(KitCg* cg, KitModule** module);
/// Where what follows comes from, for messages, backtraces and debuggers. Both count from 1.
KitStatus kit_cg_set_location(KitCg* cg, const char* file, uint32_t line, uint32_t column);

/// The semantic modes. Each asks for the CPU's own result, which needs no guard, where by default
/// a division by zero traps, MIN / -1 wraps, a shift count is taken modulo the width, and a
/// conversion to an integer saturates.
enum {
  KIT_CG_TARGET_DIV_EDGES = 1,
  KIT_CG_TARGET_SHIFT_EDGES = 2,
  KIT_CG_TARGET_FPTOINT_EDGES = 4
};
/// For the ops that follow.
KitStatus kit_cg_set_modes(KitCg* cg, unsigned modes);

// Types -------------------------------------------------------------------------------------------

enum {
  KIT_CG_VOID = 1,
  /// A condition. It is never in memory or in a function type.
  KIT_CG_I1 = 2,
  /// Integers have no sign; the op has it.
  KIT_CG_I8 = 3,
  KIT_CG_I16 = 4,
  KIT_CG_I32 = 5,
  KIT_CG_I64 = 6,
  KIT_CG_I128 = 7,
  KIT_CG_F32 = 8,
  KIT_CG_F64 = 9,
  /// Only x86-64 computes in it.
  KIT_CG_F80 = 10,
  KIT_CG_F128 = 11,
  KIT_CG_PTR = 12,
  /// Only ever addressed.
  KIT_CG_VA_LIST = 13,
  /// The same as I8 and I16, but passed and returned as C's types of that sign are.
  KIT_CG_S8 = 14,
  KIT_CG_U8 = 15,
  KIT_CG_S16 = 16,
  KIT_CG_U16 = 17
};

/// Each is laid out and passed as in C, and has one member or more.
KitCgTypeId kit_cg_type_array(KitCg* cg, KitCgTypeId element, uint64_t length);
KitCgTypeId kit_cg_type_struct(KitCg* cg, const KitCgTypeId* fields, size_t count);
KitCgTypeId kit_cg_type_union(KitCg* cg, const KitCgTypeId* fields, size_t count);
/// It has C's calling convention.
KitCgTypeId kit_cg_type_func(KitCg* cg, KitCgTypeId result, const KitCgTypeId* parameters,
                             size_t count, bool is_variadic);
uint64_t kit_cg_type_size(KitCg* cg, KitCgTypeId type);
uint32_t kit_cg_type_alignment(KitCg* cg, KitCgTypeId type);
uint64_t kit_cg_type_offset(KitCg* cg, KitCgTypeId type, size_t field);

// Symbols and data --------------------------------------------------------------------------------

enum {
  KIT_CG_INTERNAL = 1,
  KIT_CG_WEAK = 2,
  KIT_CG_HIDDEN = 4,
  /// For data.
  KIT_CG_READ_ONLY = 8,
  KIT_CG_THREAD_LOCAL = 16,
  /// For functions.
  KIT_CG_ALWAYS_INLINE = 32,
  KIT_CG_NEVER_INLINE = 64,
  KIT_CG_CONSTRUCTOR = 128,
  KIT_CG_DESTRUCTOR = 256
};

/// Declares a function, if `type` is a function type, or else data. One that is never defined comes
/// from outside. A name may be declared again in the same way; NULL makes up an internal one.
KitCgSymbol kit_cg_declare(KitCg* cg, const char* name, KitCgTypeId type, unsigned flags);

/// A pointer inside data: to a symbol or, while a function is open, to one of its labels.
typedef struct KitCgPointer {
  uint64_t offset;
  KitCgSymbol symbol;
  KitCgLabel label;
  int64_t addend;
} KitCgPointer;

/// The data begins with `size` bytes and is zero after them, apart from its pointers. An
/// `alignment` of 0 is the type's own.
KitStatus kit_cg_define_data(KitCg* cg, KitCgSymbol symbol, uint32_t alignment, const void* bytes,
                             size_t size, const KitCgPointer* pointers, size_t pointer_count);
/// Gives `alias` the address of `target`, which this module defines.
KitStatus kit_cg_define_alias(KitCg* cg, KitCgSymbol alias, KitCgSymbol target);

// Functions and locals ----------------------------------------------------------------------------

/// One function is open at a time.
KitStatus kit_cg_func_begin(KitCg* cg, KitCgSymbol function);
/// The stack must be empty, and every scope ended. A void function returns here.
KitStatus kit_cg_func_end(KitCg* cg);
/// Counts from 0.
KitCgLocal kit_cg_param(KitCg* cg, size_t index);
/// It lasts as long as the call, and its value is unspecified until it is stored to.
KitCgLocal kit_cg_local(KitCg* cg, KitCgTypeId type);

// The stack ---------------------------------------------------------------------------------------

/// [] -> [value], of an integer type, I1 or PTR. It keeps the low bits; I128 extends the sign.
KitStatus kit_cg_push_int(KitCg* cg, KitCgTypeId type, int64_t value);
/// [] -> [value], of a float type.
KitStatus kit_cg_push_float(KitCg* cg, KitCgTypeId type, double value);
/// [] -> [value], of a float type or I128, with exactly these bits.
KitStatus kit_cg_push_bits(KitCg* cg, KitCgTypeId type, uint64_t low, uint64_t high);
/// [] -> [pointer] to a constant copy of `text`.
KitStatus kit_cg_push_string(KitCg* cg, const char* text);
/// [] -> [lvalue]
KitStatus kit_cg_push_local(KitCg* cg, KitCgLocal local);
/// [] -> [lvalue] for data, and [] -> [pointer] for a function.
KitStatus kit_cg_push_symbol(KitCg* cg, KitCgSymbol symbol);
/// [a] -> [a, a]
KitStatus kit_cg_dup(KitCg* cg);
/// [a] -> []
KitStatus kit_cg_drop(KitCg* cg);
/// Brings the entry that has `depth` others above it to the top. For 1, [a, b] -> [b, a].
KitStatus kit_cg_roll(KitCg* cg, size_t depth);

// Lvalues -----------------------------------------------------------------------------------------

enum { KIT_CG_VOLATILE = 1, KIT_CG_UNALIGNED = 2 };

/// [pointer] -> [lvalue]. Its parts have the same flags.
KitStatus kit_cg_deref(KitCg* cg, KitCgTypeId type, unsigned flags);
/// [lvalue] -> [pointer]
KitStatus kit_cg_addr(KitCg* cg);
/// [lvalue of a struct or union] -> [lvalue]
KitStatus kit_cg_field(KitCg* cg, size_t field);
/// [lvalue, signed integer] -> [lvalue]: an array's element or, for any other type, the object that
/// many places further on. No bound is checked.
KitStatus kit_cg_index(KitCg* cg);
/// [lvalue of an integer] -> [lvalue] of `width` bits, from bit `offset` up.
KitStatus kit_cg_bitfield(KitCg* cg, unsigned offset, unsigned width, bool is_signed);
/// [lvalue] -> [value]. This and the next also copy arrays, structs and unions.
KitStatus kit_cg_load(KitCg* cg);
/// [lvalue, value] -> []
KitStatus kit_cg_store(KitCg* cg);

// Arithmetic --------------------------------------------------------------------------------------

typedef enum KitCgBinOp KIT_OPEN {
  KIT_CG_IADD = 0,
  KIT_CG_ISUB = 1,
  KIT_CG_IMUL = 2,
  /// The high half of a product of I32 or I64.
  KIT_CG_SMULH = 3,
  KIT_CG_UMULH = 4,
  KIT_CG_SDIV = 5,
  KIT_CG_UDIV = 6,
  KIT_CG_SREM = 7,
  KIT_CG_UREM = 8,
  KIT_CG_AND = 9,
  KIT_CG_OR = 10,
  KIT_CG_XOR = 11,
  KIT_CG_SHL = 12,
  KIT_CG_SHR_S = 13,
  KIT_CG_SHR_U = 14,
  /// Of I32 or I64.
  KIT_CG_ROTL = 15,
  KIT_CG_ROTR = 16,
  KIT_CG_FADD = 17,
  KIT_CG_FSUB = 18,
  KIT_CG_FMUL = 19,
  KIT_CG_FDIV = 20,
  /// These push the wrapped result, and then an I1 that says whether it overflowed.
  KIT_CG_SADD_OVERFLOW = 21,
  KIT_CG_UADD_OVERFLOW = 22,
  KIT_CG_SSUB_OVERFLOW = 23,
  KIT_CG_USUB_OVERFLOW = 24,
  KIT_CG_SMUL_OVERFLOW = 25,
  KIT_CG_UMUL_OVERFLOW = 26
} KitCgBinOp;

typedef enum KitCgUnOp KIT_OPEN {
  KIT_CG_NEG = 0,
  KIT_CG_NOT = 1,
  KIT_CG_POPCOUNT = 2,
  /// Each gives the width for 0.
  KIT_CG_CLZ = 3,
  KIT_CG_CTZ = 4,
  KIT_CG_BSWAP = 5,
  KIT_CG_FNEG = 6,
  KIT_CG_FABS = 7,
  /// Of F32 or F64.
  KIT_CG_FSQRT = 8
} KitCgUnOp;

typedef enum KitCgCmpOp KIT_OPEN {
  /// For integers and pointers; the first two also for I1.
  KIT_CG_EQ = 0,
  KIT_CG_NE = 1,
  KIT_CG_LT_S = 2,
  KIT_CG_LE_S = 3,
  KIT_CG_GT_S = 4,
  KIT_CG_GE_S = 5,
  KIT_CG_LT_U = 6,
  KIT_CG_LE_U = 7,
  KIT_CG_GT_U = 8,
  KIT_CG_GE_U = 9,
  /// For floats, and false of a NaN.
  KIT_CG_OEQ = 10,
  KIT_CG_ONE = 11,
  KIT_CG_OLT = 12,
  KIT_CG_OLE = 13,
  KIT_CG_OGT = 14,
  KIT_CG_OGE = 15,
  /// For floats, and true of a NaN.
  KIT_CG_UEQ = 16,
  KIT_CG_UNE = 17,
  KIT_CG_ULT = 18,
  KIT_CG_ULE = 19,
  KIT_CG_UGT = 20,
  KIT_CG_UGE = 21
} KitCgCmpOp;

typedef enum KitCgConvKind KIT_OPEN {
  KIT_CG_SEXT = 0,
  KIT_CG_ZEXT = 1,
  KIT_CG_TRUNC = 2,
  KIT_CG_ITOF_S = 3,
  KIT_CG_ITOF_U = 4,
  KIT_CG_FTOI_S = 5,
  KIT_CG_FTOI_U = 6,
  KIT_CG_FEXT = 7,
  KIT_CG_FTRUNC = 8,
  /// Between types of one size, such as PTR and an integer.
  KIT_CG_BITCAST = 9
} KitCgConvKind;

/// [a, b] -> [a op b], all of one type.
KitStatus kit_cg_binop(KitCg* cg, KitCgBinOp op);
/// [a] -> [op a]
KitStatus kit_cg_unop(KitCg* cg, KitCgUnOp op);
/// [a, b] -> [I1]
KitStatus kit_cg_cmp(KitCg* cg, KitCgCmpOp op);
/// [a] -> [value of `type`]
KitStatus kit_cg_convert(KitCg* cg, KitCgConvKind kind, KitCgTypeId type);
/// [I1, a, b] -> [a if it holds, else b]
KitStatus kit_cg_select(KitCg* cg);

// Scopes ------------------------------------------------------------------------------------------
//
// Code in a scope cannot pop what was pushed before it. It ends with nothing more on the stack than
// a value of its `result` type, which may be VOID, and that value is then the scope's own. A
// *condition* is an I1, an integer or a pointer, and holds if it is not 0.

KitCgScope kit_cg_block_begin(KitCg* cg, KitCgTypeId result);
/// Control falls out of a loop at its end, unless it continues.
KitCgScope kit_cg_loop_begin(KitCg* cg, KitCgTypeId result);
/// Ends the innermost scope, which is a block or a loop.
KitStatus kit_cg_scope_end(KitCg* cg, KitCgScope scope);
/// [the scope's result, if any] -> [], and goes to just after an open scope.
KitStatus kit_cg_break(KitCg* cg, KitCgScope scope);
/// Goes to the beginning of an open loop.
KitStatus kit_cg_continue(KitCg* cg, KitCgScope scope);
/// [condition] -> []. It needs an `else` only if it has a result.
KitCgScope kit_cg_if_begin(KitCg* cg, KitCgTypeId result);
KitStatus kit_cg_if_else(KitCg* cg, KitCgScope scope);
KitStatus kit_cg_if_end(KitCg* cg, KitCgScope scope);

// Labels ------------------------------------------------------------------------------------------
//
// A jump carries no value: store to a local instead. What is on the stack stays there.

KitCgLabel kit_cg_label_new(KitCg* cg);
KitStatus kit_cg_label_place(KitCg* cg, KitCgLabel label);
KitStatus kit_cg_jump(KitCg* cg, KitCgLabel label);
/// [condition] -> [], and jumps if its truth is `sense`.
KitStatus kit_cg_branch(KitCg* cg, bool sense, KitCgLabel label);

typedef struct KitCgCase {
  int64_t value;
  KitCgLabel label;
} KitCgCase;

/// [integer of up to 64 bits] -> []. With no equal case it goes to `otherwise` or, for 0, on.
KitStatus kit_cg_switch(KitCg* cg, const KitCgCase* cases, size_t count, KitCgLabel otherwise);
/// [] -> [pointer], which is only a token for the next call.
KitStatus kit_cg_push_label(KitCg* cg, KitCgLabel label);
/// [token of one of these labels] -> []
KitStatus kit_cg_jump_indirect(KitCg* cg, const KitCgLabel* labels, size_t count);

// Calls -------------------------------------------------------------------------------------------

enum {
  /// The call replaces its caller, and returns for it. It pushes nothing.
  KIT_CG_TAIL = 1,
  KIT_CG_RETURNS_TWICE = 2
};

/// [`count` arguments] -> [result, unless VOID]. Variadic ones are already promoted, as in C.
KitStatus kit_cg_call(KitCg* cg, KitCgSymbol function, size_t count, unsigned flags);
/// [pointer, `count` arguments] -> [result, unless VOID]
KitStatus kit_cg_call_indirect(KitCg* cg, KitCgTypeId type, size_t count, unsigned flags);
/// [result, unless VOID] -> []
KitStatus kit_cg_ret(KitCg* cg);

// Atomics -----------------------------------------------------------------------------------------

typedef enum KitCgMemOrder KIT_OPEN {
  KIT_CG_RELAXED = 0,
  KIT_CG_CONSUME = 1,
  KIT_CG_ACQUIRE = 2,
  KIT_CG_RELEASE = 3,
  KIT_CG_ACQ_REL = 4,
  KIT_CG_SEQ_CST = 5
} KitCgMemOrder;

/// The lvalue is an integer or, for the first three, a pointer.
typedef enum KitCgAtomicOp KIT_OPEN {
  /// [lvalue] -> [value]
  KIT_CG_ATOMIC_LOAD = 0,
  /// [lvalue, value] -> []
  KIT_CG_ATOMIC_STORE = 1,
  /// [lvalue, expected, desired] -> [prior value, I1 for whether it stored]
  KIT_CG_ATOMIC_CAS = 2,
  /// [] -> []
  KIT_CG_ATOMIC_FENCE = 3,
  /// The rest are [lvalue, value] -> [prior value].
  KIT_CG_ATOMIC_XCHG = 4,
  KIT_CG_ATOMIC_ADD = 5,
  KIT_CG_ATOMIC_SUB = 6,
  KIT_CG_ATOMIC_AND = 7,
  KIT_CG_ATOMIC_OR = 8,
  KIT_CG_ATOMIC_XOR = 9,
  KIT_CG_ATOMIC_NAND = 10
} KitCgAtomicOp;

/// `failure` is the order of a CAS that does not store. Other ops ignore it.
KitStatus kit_cg_atomic(KitCg* cg, KitCgAtomicOp op, KitCgMemOrder order, KitCgMemOrder failure);
/// Whether C11 allows the op these orders.
bool kit_cg_atomic_is_legal(KitCgAtomicOp op, KitCgMemOrder order, KitCgMemOrder failure);

// The rest ----------------------------------------------------------------------------------------

/// A *size* is an integer as wide as a pointer, and a *list* a pointer to a VA_LIST.
typedef enum KitCgIntrinsic KIT_OPEN {
  /// [to, from, size] -> []
  KIT_CG_MEMCPY = 0,
  KIT_CG_MEMMOVE = 1,
  /// [to, I8, size] -> []
  KIT_CG_MEMSET = 2,
  /// [] -> [pointer], a token for the extent of the stack.
  KIT_CG_STACK_SAVE = 3,
  /// [token] -> [], and frees what `kit_cg_alloca` has given since.
  KIT_CG_STACK_RESTORE = 4,
  /// [list] -> []
  KIT_CG_VA_START = 5,
  KIT_CG_VA_END = 6,
  /// [list to, list from] -> []
  KIT_CG_VA_COPY = 7,
  /// [pointer to 512 bytes aligned to 16] -> [I32]
  KIT_CG_SETJMP = 8,
  /// [that pointer, I32] -> []
  KIT_CG_LONGJMP = 9,
  /// [] -> []. Both abort if they are reached.
  KIT_CG_TRAP = 10,
  KIT_CG_UNREACHABLE = 11,
  /// [integer, the constant that it probably is] -> [integer]
  KIT_CG_EXPECT = 12,
  /// [pointer] -> []
  KIT_CG_PREFETCH = 13
} KitCgIntrinsic;

KitStatus kit_cg_intrinsic(KitCg* cg, KitCgIntrinsic intrinsic);
/// [size] -> [pointer] to that many bytes of stack, which last until the function returns.
KitStatus kit_cg_alloca(KitCg* cg, uint32_t alignment);
/// [list] -> [the next variadic argument]
KitStatus kit_cg_va_arg(KitCg* cg, KitCgTypeId type);
/// [an entry for each constraint] -> []: GNU C's `asm volatile`. Outputs come first. They and
/// operands in memory are lvalues, and the others values. Outside a function it takes only text.
KitStatus kit_cg_asm(KitCg* cg, const char* text, const char* const* constraints, size_t count,
                     const char* const* clobbers, size_t clobber_count);

#ifdef __cplusplus
}
#endif

#endif
