// The one list of opcodes. The assembler, disassembler, verifier and both engines derive from it.
//
// A row is X(Name, mnemonic, operation, immediates, operand kind, result kind). Its position is its
// byte in stored packages, so new rows go at the very end.
#pragma once

#define KIT_STACK_AT_INTEGERS(X, name, stem)     \
  X(name##I8, stem "i8", name, None, I8, I8)     \
  X(name##I16, stem "i16", name, None, I16, I16) \
  X(name##I32, stem "i32", name, None, I32, I32) \
  X(name##I64, stem "i64", name, None, I64, I64)

#define KIT_STACK_AT_NUMBERS(X, name, stem)      \
  KIT_STACK_AT_INTEGERS(X, name, stem)           \
  X(name##F32, stem "f32", name, None, F32, F32) \
  X(name##F64, stem "f64", name, None, F64, F64)

#define KIT_STACK_COMPARISON(X, name, stem)          \
  X(name##I8, stem "i8", name, None, I8, Boolean)    \
  X(name##I16, stem "i16", name, None, I16, Boolean) \
  X(name##I32, stem "i32", name, None, I32, Boolean) \
  X(name##I64, stem "i64", name, None, I64, Boolean) \
  X(name##F32, stem "f32", name, None, F32, Boolean) \
  X(name##F64, stem "f64", name, None, F64, Boolean)

/// These pop two values of the operand kind and push one. `Class` stands for any reference.
#define KIT_STACK_BINARY_OPCODES(X)                   \
  KIT_STACK_AT_NUMBERS(X, Add, "add")                 \
  KIT_STACK_AT_NUMBERS(X, Subtract, "sub")            \
  KIT_STACK_AT_NUMBERS(X, Multiply, "mul")            \
  KIT_STACK_AT_NUMBERS(X, Divide, "div")              \
  KIT_STACK_AT_INTEGERS(X, Remainder, "mod")          \
  KIT_STACK_AT_INTEGERS(X, ShiftLeft, "lsl")          \
  KIT_STACK_AT_INTEGERS(X, ShiftRight, "lsr")         \
  KIT_STACK_AT_INTEGERS(X, ShiftSigned, "asr")        \
  KIT_STACK_AT_INTEGERS(X, And, "and")                \
  KIT_STACK_AT_INTEGERS(X, Or, "or")                  \
  KIT_STACK_AT_INTEGERS(X, Xor, "xor")                \
  X(AndB, "andb", And, None, Boolean, Boolean)        \
  X(OrB, "orb", Or, None, Boolean, Boolean)           \
  X(XorB, "xorb", Xor, None, Boolean, Boolean)        \
  KIT_STACK_COMPARISON(X, Equal, "eq")                \
  KIT_STACK_COMPARISON(X, Unequal, "ne")              \
  KIT_STACK_COMPARISON(X, Less, "lt")                 \
  KIT_STACK_COMPARISON(X, LessOrEqual, "le")          \
  KIT_STACK_COMPARISON(X, Greater, "gt")              \
  KIT_STACK_COMPARISON(X, GreaterOrEqual, "ge")       \
  X(EqualB, "eqb", Equal, None, Boolean, Boolean)     \
  X(UnequalB, "neb", Unequal, None, Boolean, Boolean) \
  X(EqualP, "eqp", Equal, None, Class, Boolean)       \
  X(UnequalP, "nep", Unequal, None, Class, Boolean)

/// These pop one value and push one. `Truncate` takes any wider integer, and `ZeroExtend` any
/// narrower one.
#define KIT_STACK_UNARY_OPCODES(X)                                \
  KIT_STACK_AT_NUMBERS(X, Negate, "neg")                          \
  KIT_STACK_AT_INTEGERS(X, Invert, "inv")                         \
  X(NotB, "notb", Not, None, Boolean, Boolean)                    \
  X(TruncateI8, "trunci8", Truncate, None, I64, I8)               \
  X(TruncateI16, "trunci16", Truncate, None, I64, I16)            \
  X(TruncateI32, "trunci32", Truncate, None, I64, I32)            \
  X(TruncateF32, "truncf32", NarrowFloat, None, F64, F32)         \
  X(SignExtendI16From8, "sexti16_8", SignExtend, None, I8, I16)   \
  X(SignExtendI32From8, "sexti32_8", SignExtend, None, I8, I32)   \
  X(SignExtendI64From8, "sexti64_8", SignExtend, None, I8, I64)   \
  X(SignExtendI32From16, "sext32_16", SignExtend, None, I16, I32) \
  X(SignExtendI64From16, "sext64_16", SignExtend, None, I16, I64) \
  X(SignExtendI64From32, "sext64_32", SignExtend, None, I32, I64) \
  X(ZeroExtendI16, "zexti16", ZeroExtend, None, I16, I16)         \
  X(ZeroExtendI32, "zexti32", ZeroExtend, None, I32, I32)         \
  X(ZeroExtendI64, "zexti64", ZeroExtend, None, I64, I64)         \
  X(ExtendF64, "extf64", WidenFloat, None, F32, F64)              \
  X(ConvertToI32, "fcvti32", ToInteger, None, F32, I32)           \
  X(ConvertToI64, "fcvti64", ToInteger, None, F64, I64)           \
  X(ConvertToF32, "icvtf32", ToFloat, None, I32, F32)             \
  X(ConvertToF64, "icvtf64", ToFloat, None, I64, F64)             \
  X(BitsToI32, "ftoi32", Reinterpret, None, F32, I32)             \
  X(BitsToI64, "ftoi64", Reinterpret, None, F64, I64)             \
  X(BitsToF32, "itof32", Reinterpret, None, I32, F32)             \
  X(BitsToF64, "itof64", Reinterpret, None, I64, F64)

/// A field's opcode has a kind of the field's width. An opcode that names a definition of its own
/// package comes just before its twin for another package, if it has one.
#define KIT_STACK_OTHER_OPCODES(X)                                         \
  X(Nop, "nop", Nop, None, Unit, Unit)                                     \
  X(Unit, "unit", Constant, None, Unit, Unit)                              \
  X(True, "true", Constant, None, Unit, Boolean)                           \
  X(False, "false", Constant, None, Unit, Boolean)                         \
  X(I8, "i8", Constant, Integer, Unit, I8)                                 \
  X(I16, "i16", Constant, Integer, Unit, I16)                              \
  X(I32, "i32", Constant, Integer, Unit, I32)                              \
  X(I64, "i64", Constant, Integer, Unit, I64)                              \
  X(F32, "f32", Constant, Float, Unit, F32)                                \
  X(F64, "f64", Constant, Float, Unit, F64)                                \
  X(Null, "null", Null, None, Unit, Unit)                                  \
  X(Uninitialized, "uninitialized", Uninitialized, None, Unit, Unit)       \
  X(String, "string", String, String, Unit, Unit)                          \
  X(Drop, "drop", Drop, None, Unit, Unit)                                  \
  X(Duplicate, "dup", Duplicate, None, Unit, Unit)                         \
  X(DuplicateBelow, "dupi", Duplicate, Number, Unit, Unit)                 \
  X(Swap, "swap", Swap, None, Unit, Unit)                                  \
  X(LoadLocal, "ldlocal", LoadLocal, Local, Unit, Unit)                    \
  X(StoreLocal, "stlocal", StoreLocal, Local, Unit, Unit)                  \
  X(LoadGlobal, "ldg", LoadGlobal, Own, Unit, Unit)                        \
  X(LoadForeignGlobal, "ldgf", LoadGlobal, Foreign, Unit, Unit)            \
  X(StoreGlobal, "stg", StoreGlobal, Own, Unit, Unit)                      \
  X(StoreForeignGlobal, "stgf", StoreGlobal, Foreign, Unit, Unit)          \
  X(Load8, "ld8", LoadField, Field, I8, Unit)                              \
  X(Load16, "ld16", LoadField, Field, I16, Unit)                           \
  X(Load32, "ld32", LoadField, Field, I32, Unit)                           \
  X(Load64, "ld64", LoadField, Field, I64, Unit)                           \
  X(LoadPointer, "ldp", LoadField, Field, Class, Unit)                     \
  X(Store8, "st8", StoreField, Field, I8, Unit)                            \
  X(Store16, "st16", StoreField, Field, I16, Unit)                         \
  X(Store32, "st32", StoreField, Field, I32, Unit)                         \
  X(Store64, "st64", StoreField, Field, I64, Unit)                         \
  X(StorePointer, "stp", StoreField, Field, Class, Unit)                   \
  X(Allocate, "allocobj", Allocate, Own, Unit, Unit)                       \
  X(AllocateForeign, "allocobjf", Allocate, Foreign, Unit, Unit)           \
  X(Branch, "branch", Branch, Block, Unit, Unit)                           \
  X(BranchIf, "branchif", BranchIf, TwoBlocks, Unit, Unit)                 \
  X(Label, "label", Label, Block, Unit, Unit)                              \
  X(BranchToLabel, "branchl", BranchToLabel, None, Unit, Unit)             \
  X(PushTry, "pushtry", PushTry, TwoBlocks, Unit, Unit)                    \
  X(PopTry, "poptry", PopTry, Block, Unit, Unit)                           \
  X(Throw, "throw", Throw, None, Unit, Unit)                               \
  X(Return, "ret", Return, None, Unit, Unit)                               \
  X(Call, "callg", Call, Own, Unit, Unit)                                  \
  X(CallForeign, "callgf", Call, Foreign, Unit, Unit)                      \
  X(CallVirtual, "callv", CallVirtual, Method, Unit, Unit)                 \
  X(StaticClass, "tycs", StaticClass, Own, Unit, Unit)                     \
  X(StaticForeignClass, "tycsf", StaticClass, Foreign, Unit, Unit)         \
  X(DynamicClass, "tycd", DynamicClass, Own, Unit, Unit)                   \
  X(DynamicForeignClass, "tycdf", DynamicClass, Foreign, Unit, Unit)       \
  X(StaticVariable, "tyvs", StaticVariable, Own, Unit, Unit)               \
  X(StaticForeignVariable, "tyvsf", StaticVariable, Foreign, Unit, Unit)   \
  X(DynamicVariable, "tyvd", DynamicVariable, Own, Unit, Unit)             \
  X(DynamicForeignVariable, "tyvdf", DynamicVariable, Foreign, Unit, Unit) \
  X(StaticFlags, "tyflags", StaticFlags, Number, Unit, Unit)               \
  X(DynamicFlags, "tyflagd", DynamicFlags, Number, Unit, Unit)             \
  X(DropType, "tydrop", DropType, None, Unit, Unit)                        \
  X(Cast, "cast", Cast, None, Unit, Unit)                                  \
  X(CheckedCast, "castc", CheckedCast, None, Unit, Unit)                   \
  X(CastAndBranch, "castcbr", CastAndBranch, TwoBlocks, Unit, Unit)

#define KIT_STACK_OPCODES(X)  \
  KIT_STACK_BINARY_OPCODES(X) \
  KIT_STACK_UNARY_OPCODES(X)  \
  KIT_STACK_OTHER_OPCODES(X)
