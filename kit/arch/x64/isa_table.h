// The x86-64 instruction forms: the one place that has their opcodes.
//
// A row is X(Name, mnemonic, sizing, mandatory prefix, opcode, ModRM digit, operands...), with the
// operands in Intel's order, destination first. An opcode above 0xff begins with the 0x0f escape.
#pragma once

/// The eight classic two-operand ops differ only in a three-bit number.
#define KIT_X64_ARITHMETIC(X, Name, mnemonic, number)                       \
  X(Name##Imm8, mnemonic, Integer, 0, 0x83, number, RegMem, Imm8)           \
  X(Name##Imm, mnemonic, IntegerOrByte, 0, 0x81, number, RegMem, Imm)       \
  X(Name##To, mnemonic, IntegerOrByte, 0, (number) * 8 + 1, 0, RegMem, Reg) \
  X(Name, mnemonic, IntegerOrByte, 0, (number) * 8 + 3, 0, Reg, RegMem)

#define KIT_X64_SHIFT(X, Name, mnemonic, number)                       \
  X(Name##One, mnemonic, IntegerOrByte, 0, 0xd1, number, RegMem, One)  \
  X(Name##Imm, mnemonic, IntegerOrByte, 0, 0xc1, number, RegMem, Byte) \
  X(Name##Cl, mnemonic, IntegerOrByte, 0, 0xd3, number, RegMem, Cl)

#define KIT_X64_INTEGER_FORMS(X)                                  \
  KIT_X64_ARITHMETIC(X, Add, "add", 0)                            \
  KIT_X64_ARITHMETIC(X, Or, "or", 1)                              \
  KIT_X64_ARITHMETIC(X, And, "and", 4)                            \
  KIT_X64_ARITHMETIC(X, Sub, "sub", 5)                            \
  KIT_X64_ARITHMETIC(X, Xor, "xor", 6)                            \
  KIT_X64_ARITHMETIC(X, Cmp, "cmp", 7)                            \
  KIT_X64_SHIFT(X, Rol, "rol", 0)                                 \
  KIT_X64_SHIFT(X, Ror, "ror", 1)                                 \
  KIT_X64_SHIFT(X, Shl, "shl", 4)                                 \
  KIT_X64_SHIFT(X, Shr, "shr", 5)                                 \
  KIT_X64_SHIFT(X, Sar, "sar", 7)                                 \
  X(MovTo, "mov", IntegerOrByte, 0, 0x89, 0, RegMem, Reg)         \
  X(Mov, "mov", IntegerOrByte, 0, 0x8b, 0, Reg, RegMem)           \
  X(MovFullImm, "mov", Integer, 0, 0xb8, 0, OpcodeReg, FullImm)   \
  X(MovImm, "mov", IntegerOrByte, 0, 0xc7, 0, RegMem, Imm)        \
  X(Movzx8, "movzb", Integer, 0, 0x0fb6, 0, Reg, RegMem8)         \
  X(Movzx16, "movzw", Integer, 0, 0x0fb7, 0, Reg, RegMem16)       \
  X(Movsx8, "movsb", Integer, 0, 0x0fbe, 0, Reg, RegMem8)         \
  X(Movsx16, "movsw", Integer, 0, 0x0fbf, 0, Reg, RegMem16)       \
  X(Movsx32, "movsl", Integer, 0, 0x63, 0, Reg, RegMem32)         \
  X(Lea, "lea", Integer, 0, 0x8d, 0, Reg, Mem)                    \
  X(Test, "test", IntegerOrByte, 0, 0x85, 0, RegMem, Reg)         \
  X(TestImm, "test", IntegerOrByte, 0, 0xf7, 0, RegMem, Imm)      \
  X(Not, "not", IntegerOrByte, 0, 0xf7, 2, RegMem)                \
  X(Neg, "neg", IntegerOrByte, 0, 0xf7, 3, RegMem)                \
  X(MulWide, "mul", IntegerOrByte, 0, 0xf7, 4, RegMem)            \
  X(ImulWide, "imul", IntegerOrByte, 0, 0xf7, 5, RegMem)          \
  X(Div, "div", IntegerOrByte, 0, 0xf7, 6, RegMem)                \
  X(Idiv, "idiv", IntegerOrByte, 0, 0xf7, 7, RegMem)              \
  X(Imul, "imul", Integer, 0, 0x0faf, 0, Reg, RegMem)             \
  X(ImulImm8, "imul", Integer, 0, 0x6b, 0, Reg, RegMem, Imm8)     \
  X(ImulImm, "imul", Integer, 0, 0x69, 0, Reg, RegMem, Imm)       \
  X(Cdq, "cltd", Fixed, 0, 0x99, 0)                               \
  X(Cqo, "cqto", Quad, 0, 0x99, 0)                                \
  X(Bsf, "bsf", Integer, 0, 0x0fbc, 0, Reg, RegMem)               \
  X(Bsr, "bsr", Integer, 0, 0x0fbd, 0, Reg, RegMem)               \
  X(Bswap, "bswap", Integer, 0, 0x0fc8, 0, OpcodeReg)             \
  X(Cmov, "cmov", Integer, 0, 0x0f40, 0, Condition, Reg, RegMem)  \
  X(Set, "set", Fixed, 0, 0x0f90, 0, Condition, RegMem8)          \
  X(Xchg, "xchg", IntegerOrByte, 0, 0x87, 0, RegMem, Reg)         \
  X(Xadd, "xadd", IntegerOrByte, 0, 0x0fc1, 0, RegMem, Reg)       \
  X(Cmpxchg, "cmpxchg", IntegerOrByte, 0, 0x0fb1, 0, RegMem, Reg) \
  X(Mfence, "mfence", Fixed, 0, 0x0fae, 6, Implied)               \
  X(Prefetch, "prefetcht0", Fixed, 0, 0x0f18, 1, Mem)

#define KIT_X64_CONTROL_FORMS(X)                               \
  X(Push, "push", Stack, 0, 0x50, 0, OpcodeReg)                \
  X(Pop, "pop", Stack, 0, 0x58, 0, OpcodeReg)                  \
  X(JumpShort, "jmp", Fixed, 0, 0xeb, 0, Relative8)            \
  X(Jump, "jmp", Fixed, 0, 0xe9, 0, Relative32)                \
  X(JumpIndirect, "jmp", Stack, 0, 0xff, 4, RegMem)            \
  X(BranchShort, "j", Fixed, 0, 0x70, 0, Condition, Relative8) \
  X(Branch, "j", Fixed, 0, 0x0f80, 0, Condition, Relative32)   \
  X(Call, "call", Fixed, 0, 0xe8, 0, Relative32)               \
  X(CallIndirect, "call", Stack, 0, 0xff, 2, RegMem)           \
  X(Leave, "leave", Fixed, 0, 0xc9, 0)                         \
  X(Ret, "ret", Fixed, 0, 0xc3, 0)                             \
  X(Ud2, "ud2", Fixed, 0, 0x0f0b, 0)                           \
  X(Nop, "nop", Fixed, 0, 0x90, 0)                             \
  X(LongNop, "nop", Integer, 0, 0x0f1f, 0, RegMem)

#define KIT_X64_SSE_FORMS(X)                                              \
  X(LoadScalar, "movs", Scalar, 0, 0x0f10, 0, Xmm, XmmMem)                \
  X(StoreScalar, "movs", Scalar, 0, 0x0f11, 0, XmmMem, Xmm)               \
  X(LoadVector, "movup", Packed, 0, 0x0f10, 0, Xmm, XmmMem)               \
  X(StoreVector, "movup", Packed, 0, 0x0f11, 0, XmmMem, Xmm)              \
  X(MoveVector, "movap", Packed, 0, 0x0f28, 0, Xmm, XmmMem)               \
  X(MoveToXmm, "movd", Transfer, 0x66, 0x0f6e, 0, Xmm, RegMem)            \
  X(MoveFromXmm, "movd", Transfer, 0x66, 0x0f7e, 0, RegMem, Xmm)          \
  X(SqrtScalar, "sqrts", Scalar, 0, 0x0f51, 0, Xmm, XmmMem)               \
  X(AddScalar, "adds", Scalar, 0, 0x0f58, 0, Xmm, XmmMem)                 \
  X(MulScalar, "muls", Scalar, 0, 0x0f59, 0, Xmm, XmmMem)                 \
  X(SubScalar, "subs", Scalar, 0, 0x0f5c, 0, Xmm, XmmMem)                 \
  X(DivScalar, "divs", Scalar, 0, 0x0f5e, 0, Xmm, XmmMem)                 \
  X(CompareScalar, "ucomis", Packed, 0, 0x0f2e, 0, Xmm, XmmMem)           \
  X(AndVector, "andp", Packed, 0, 0x0f54, 0, Xmm, XmmMem)                 \
  X(XorVector, "xorp", Packed, 0, 0x0f57, 0, Xmm, XmmMem)                 \
  X(SingleToDouble, "cvtss2sd", Fixed, 0xf3, 0x0f5a, 0, Xmm, XmmMem)      \
  X(DoubleToSingle, "cvtsd2ss", Fixed, 0xf2, 0x0f5a, 0, Xmm, XmmMem)      \
  X(IntegerToSingle, "cvtsi2ss", Transfer, 0xf3, 0x0f2a, 0, Xmm, RegMem)  \
  X(IntegerToDouble, "cvtsi2sd", Transfer, 0xf2, 0x0f2a, 0, Xmm, RegMem)  \
  X(SingleToInteger, "cvttss2si", Transfer, 0xf3, 0x0f2c, 0, Reg, XmmMem) \
  X(DoubleToInteger, "cvttsd2si", Transfer, 0xf2, 0x0f2c, 0, Reg, XmmMem)

#define KIT_X64_X87_FORMS(X)                                                                   \
  X(FldSingle, "flds", Fixed, 0, 0xd9, 0, Mem)                                                 \
  X(FldDouble, "fldl", Fixed, 0, 0xdd, 0, Mem)                                                 \
  X(FldExtended, "fldt", Fixed, 0, 0xdb, 5, Mem)                                               \
  X(FildQuad, "fildll", Fixed, 0, 0xdf, 5, Mem)                                                \
  X(FstpSingle, "fstps", Fixed, 0, 0xd9, 3, Mem)                                               \
  X(FstpDouble, "fstpl", Fixed, 0, 0xdd, 3, Mem)                                               \
  X(FstpExtended, "fstpt", Fixed, 0, 0xdb, 7, Mem)                                             \
  X(FistpQuad, "fistpll", Fixed, 0, 0xdf, 7, Mem)                                              \
  X(Fstp, "fstp", Fixed, 0, 0xdd, 3, St)                                                       \
  X(Fldcw, "fldcw", Fixed, 0, 0xd9, 5, Mem)                                                    \
  X(Fnstcw, "fnstcw", Fixed, 0, 0xd9, 7, Mem)                                                  \
  X(Faddp, "faddp", Fixed, 0, 0xde, 0, St)                                                     \
  X(Fmulp, "fmulp", Fixed, 0, 0xde, 1, St)                                                     \
  /* AT&T syntax has these two the other way round: they compute st(i) - st and st(i) / st. */ \
  X(Fsubp, "fsubrp", Fixed, 0, 0xde, 5, St)                                                    \
  X(Fdivp, "fdivrp", Fixed, 0, 0xde, 7, St)                                                    \
  X(Fucomip, "fucomip", Fixed, 0, 0xdf, 5, St)                                                 \
  X(Fchs, "fchs", Fixed, 0, 0xd9, 4, Implied)                                                  \
  X(Fabs, "fabs", Fixed, 0, 0xd9, 4, ImpliedOne)

#define KIT_X64_FORMS(X)   \
  KIT_X64_INTEGER_FORMS(X) \
  KIT_X64_CONTROL_FORMS(X) \
  KIT_X64_SSE_FORMS(X)     \
  KIT_X64_X87_FORMS(X)
