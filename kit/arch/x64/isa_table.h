// The x86-64 instruction forms: the one place that has their opcodes.
//
// A row is X(Name, mnemonic, sizing, mandatory prefix, opcode, ModRM digit, operands...), with the
// operands in Intel's order, destination first. An opcode above 0xff begins with the 0x0f escape.
// The assembler takes the first row that fits its operands, and the disassembler the first that
// fits its bytes.
#pragma once

/// The eight classic two-operand ops differ only in a three-bit number.
#define KIT_X64_ARITHMETIC(X, Name, mnemonic, number)                       \
  X(Name##Imm8, mnemonic, Integer, 0, 0x83, number, RegMem, Imm8)           \
  X(Name##Imm, mnemonic, IntegerOrByte, 0, 0x81, number, RegMem, Imm)       \
  X(Name, mnemonic, IntegerOrByte, 0, (number) * 8 + 3, 0, Reg, RegMem)     \
  X(Name##To, mnemonic, IntegerOrByte, 0, (number) * 8 + 1, 0, RegMem, Reg) \
  X(Name##Accumulator, mnemonic, IntegerOrByte, 0, (number) * 8 + 5, 0, Accumulator, Imm)

#define KIT_X64_SHIFT(X, Name, mnemonic, number)                       \
  X(Name##One, mnemonic, IntegerOrByte, 0, 0xd1, number, RegMem)       \
  X(Name##Imm, mnemonic, IntegerOrByte, 0, 0xc1, number, RegMem, Byte) \
  X(Name##Cl, mnemonic, IntegerOrByte, 0, 0xd3, number, RegMem, Cl)

#define KIT_X64_BIT_TEST(X, Name, mnemonic, number)                    \
  X(Name, mnemonic, Integer, 0, 0x0f83 + (number) * 8, 0, RegMem, Reg) \
  X(Name##Imm, mnemonic, Integer, 0, 0x0fba, number, RegMem, Byte)

#define KIT_X64_INTEGER_FORMS(X)                                          \
  KIT_X64_ARITHMETIC(X, Add, "add", 0)                                    \
  KIT_X64_ARITHMETIC(X, Or, "or", 1)                                      \
  KIT_X64_ARITHMETIC(X, Adc, "adc", 2)                                    \
  KIT_X64_ARITHMETIC(X, Sbb, "sbb", 3)                                    \
  KIT_X64_ARITHMETIC(X, And, "and", 4)                                    \
  KIT_X64_ARITHMETIC(X, Sub, "sub", 5)                                    \
  KIT_X64_ARITHMETIC(X, Xor, "xor", 6)                                    \
  KIT_X64_ARITHMETIC(X, Cmp, "cmp", 7)                                    \
  KIT_X64_SHIFT(X, Rol, "rol", 0)                                         \
  KIT_X64_SHIFT(X, Ror, "ror", 1)                                         \
  KIT_X64_SHIFT(X, Rcl, "rcl", 2)                                         \
  KIT_X64_SHIFT(X, Rcr, "rcr", 3)                                         \
  KIT_X64_SHIFT(X, Shl, "shl", 4)                                         \
  KIT_X64_SHIFT(X, Shr, "shr", 5)                                         \
  KIT_X64_SHIFT(X, Sar, "sar", 7)                                         \
  KIT_X64_BIT_TEST(X, Bt, "bt", 4)                                        \
  KIT_X64_BIT_TEST(X, Bts, "bts", 5)                                      \
  KIT_X64_BIT_TEST(X, Btr, "btr", 6)                                      \
  KIT_X64_BIT_TEST(X, Btc, "btc", 7)                                      \
  X(ShldImm, "shld", Integer, 0, 0x0fa4, 0, RegMem, Reg, Byte)            \
  X(ShldCl, "shld", Integer, 0, 0x0fa5, 0, RegMem, Reg, Cl)               \
  X(ShrdImm, "shrd", Integer, 0, 0x0fac, 0, RegMem, Reg, Byte)            \
  X(ShrdCl, "shrd", Integer, 0, 0x0fad, 0, RegMem, Reg, Cl)               \
  X(Mov, "mov", IntegerOrByte, 0, 0x8b, 0, Reg, RegMem)                   \
  X(MovTo, "mov", IntegerOrByte, 0, 0x89, 0, RegMem, Reg)                 \
  X(MovAbs, "movabsq", Quad, 0, 0xb8, 0, OpcodeReg, FullImm)              \
  X(MovByteImm, "mov", ByteOnly, 0, 0xb0, 0, OpcodeReg, FullImm)          \
  X(MovFullImm, "mov", Integer, 0, 0xb8, 0, OpcodeReg, FullImm)           \
  X(MovImm, "mov", IntegerOrByte, 0, 0xc7, 0, RegMem, Imm)                \
  X(Movzx8, "movzb", Integer, 0, 0x0fb6, 0, Reg, RegMem8)                 \
  X(Movzx16, "movzw", Transfer, 0, 0x0fb7, 0, Reg, RegMem16)              \
  X(Movsx8, "movsb", Integer, 0, 0x0fbe, 0, Reg, RegMem8)                 \
  X(Movsx16, "movsw", Transfer, 0, 0x0fbf, 0, Reg, RegMem16)              \
  X(Movsx32, "movslq", Quad, 0, 0x63, 0, Reg, RegMem32)                   \
  X(Lea, "lea", Integer, 0, 0x8d, 0, Reg, Mem)                            \
  X(Test, "test", IntegerOrByte, 0, 0x85, 0, RegMem, Reg)                 \
  X(TestImm, "test", IntegerOrByte, 0, 0xf7, 0, RegMem, Imm)              \
  X(TestAccumulator, "test", IntegerOrByte, 0, 0xa9, 0, Accumulator, Imm) \
  X(Inc, "inc", IntegerOrByte, 0, 0xff, 0, RegMem)                        \
  X(Dec, "dec", IntegerOrByte, 0, 0xff, 1, RegMem)                        \
  X(Not, "not", IntegerOrByte, 0, 0xf7, 2, RegMem)                        \
  X(Neg, "neg", IntegerOrByte, 0, 0xf7, 3, RegMem)                        \
  X(MulWide, "mul", IntegerOrByte, 0, 0xf7, 4, RegMem)                    \
  X(ImulWide, "imul", IntegerOrByte, 0, 0xf7, 5, RegMem)                  \
  X(Div, "div", IntegerOrByte, 0, 0xf7, 6, RegMem)                        \
  X(Idiv, "idiv", IntegerOrByte, 0, 0xf7, 7, RegMem)                      \
  X(Imul, "imul", Integer, 0, 0x0faf, 0, Reg, RegMem)                     \
  X(ImulImm8, "imul", Integer, 0, 0x6b, 0, Reg, RegMem, Imm8)             \
  X(ImulImm, "imul", Integer, 0, 0x69, 0, Reg, RegMem, Imm)               \
  X(Cdq, "cltd", Fixed, 0, 0x99, 0)                                       \
  X(Cqo, "cqto", Quad, 0, 0x99, 0)                                        \
  X(Cwd, "cwtd", Fixed, 0x66, 0x99, 0)                                    \
  X(Cbw, "cbtw", Fixed, 0x66, 0x98, 0)                                    \
  X(Cwde, "cwtl", Fixed, 0, 0x98, 0)                                      \
  X(Cdqe, "cltq", Quad, 0, 0x98, 0)                                       \
  X(Popcnt, "popcnt", Integer, 0xf3, 0x0fb8, 0, Reg, RegMem)              \
  X(Tzcnt, "tzcnt", Integer, 0xf3, 0x0fbc, 0, Reg, RegMem)                \
  X(Lzcnt, "lzcnt", Integer, 0xf3, 0x0fbd, 0, Reg, RegMem)                \
  X(Bsf, "bsf", Integer, 0, 0x0fbc, 0, Reg, RegMem)                       \
  X(Bsr, "bsr", Integer, 0, 0x0fbd, 0, Reg, RegMem)                       \
  X(Bswap, "bswap", Transfer, 0, 0x0fc8, 0, OpcodeReg)                    \
  X(Cmov, "cmov", Integer, 0, 0x0f40, 0, Condition, Reg, RegMem)          \
  X(Set, "set", Fixed, 0, 0x0f90, 0, Condition, RegMem8)                  \
  X(Xchg, "xchg", IntegerOrByte, 0, 0x87, 0, RegMem, Reg)                 \
  X(Xadd, "xadd", IntegerOrByte, 0, 0x0fc1, 0, RegMem, Reg)               \
  X(Cmpxchg, "cmpxchg", IntegerOrByte, 0, 0x0fb1, 0, RegMem, Reg)         \
  X(Cmpxchg16, "cmpxchg16b", Quad, 0, 0x0fc7, 1, Mem)                     \
  X(MoveString, "movs", IntegerOrByte, 0, 0xa5, 0)                        \
  X(CompareString, "cmps", IntegerOrByte, 0, 0xa7, 0)                     \
  X(StoreString, "stos", IntegerOrByte, 0, 0xab, 0)                       \
  X(LoadString, "lods", IntegerOrByte, 0, 0xad, 0)                        \
  X(ScanString, "scas", IntegerOrByte, 0, 0xaf, 0)                        \
  X(Clc, "clc", Fixed, 0, 0xf8, 0)                                        \
  X(Stc, "stc", Fixed, 0, 0xf9, 0)                                        \
  X(Cld, "cld", Fixed, 0, 0xfc, 0)                                        \
  X(Std, "std", Fixed, 0, 0xfd, 0)                                        \
  X(Lfence, "lfence", Fixed, 0, 0x0fae, 050, Implied)                     \
  X(Mfence, "mfence", Fixed, 0, 0x0fae, 060, Implied)                     \
  X(Sfence, "sfence", Fixed, 0, 0x0fae, 070, Implied)                     \
  X(PrefetchOnce, "prefetchnta", Fixed, 0, 0x0f18, 0, Mem)                \
  X(PrefetchLevel2, "prefetcht1", Fixed, 0, 0x0f18, 2, Mem)               \
  X(PrefetchLevel3, "prefetcht2", Fixed, 0, 0x0f18, 3, Mem)               \
  X(Prefetch, "prefetcht0", Fixed, 0, 0x0f18, 1, Mem)

#define KIT_X64_CONTROL_FORMS(X)                               \
  X(Push, "push", Stack, 0, 0x50, 0, OpcodeReg)                \
  X(Pop, "pop", Stack, 0, 0x58, 0, OpcodeReg)                  \
  X(PushImm8, "push", Stack, 0, 0x6a, 0, Imm8)                 \
  X(PushImm, "push", Stack, 0, 0x68, 0, Imm)                   \
  X(PushMemory, "push", Stack, 0, 0xff, 6, Mem)                \
  X(PopMemory, "pop", Stack, 0, 0x8f, 0, Mem)                  \
  X(Pushf, "pushf", Stack, 0, 0x9c, 0)                         \
  X(Popf, "popf", Stack, 0, 0x9d, 0)                           \
  X(JumpShort, "jmp", Fixed, 0, 0xeb, 0, Relative8)            \
  X(Jump, "jmp", Fixed, 0, 0xe9, 0, Relative32)                \
  X(JumpIndirect, "jmp", Stack, 0, 0xff, 4, Pointer)           \
  X(BranchShort, "j", Fixed, 0, 0x70, 0, Condition, Relative8) \
  X(Branch, "j", Fixed, 0, 0x0f80, 0, Condition, Relative32)   \
  X(Call, "call", Stack, 0, 0xe8, 0, Relative32)               \
  X(CallIndirect, "call", Stack, 0, 0xff, 2, Pointer)          \
  X(Leave, "leave", Stack, 0, 0xc9, 0)                         \
  X(Ret, "ret", Stack, 0, 0xc3, 0)                             \
  X(Ud2, "ud2", Fixed, 0, 0x0f0b, 0)                           \
  X(Int3, "int3", Fixed, 0, 0xcc, 0)                           \
  X(Int, "int", Fixed, 0, 0xcd, 0, Byte)                       \
  X(Hlt, "hlt", Fixed, 0, 0xf4, 0)                             \
  X(Syscall, "syscall", Fixed, 0, 0x0f05, 0)                   \
  X(Cpuid, "cpuid", Fixed, 0, 0x0fa2, 0)                       \
  X(Rdtsc, "rdtsc", Fixed, 0, 0x0f31, 0)                       \
  X(Rdtscp, "rdtscp", Fixed, 0, 0x0f01, 071, Implied)          \
  X(Xgetbv, "xgetbv", Fixed, 0, 0x0f01, 020, Implied)          \
  X(Endbr64, "endbr64", Fixed, 0xf3, 0x0f1e, 072, Implied)     \
  X(Pause, "pause", Fixed, 0xf3, 0x90, 0)                      \
  X(Nop, "nop", Fixed, 0, 0x90, 0)                             \
  X(LongNop, "nop", Integer, 0, 0x0f1f, 0, RegMem)

#define KIT_X64_SSE_FORMS(X)                                              \
  X(LoadScalar, "movs", Scalar, 0, 0x0f10, 0, Xmm, XmmMem)                \
  X(StoreScalar, "movs", Scalar, 0, 0x0f11, 0, XmmMem, Xmm)               \
  X(LoadVector, "movup", Packed, 0, 0x0f10, 0, Xmm, XmmMem)               \
  X(StoreVector, "movup", Packed, 0, 0x0f11, 0, XmmMem, Xmm)              \
  X(MoveVector, "movap", Packed, 0, 0x0f28, 0, Xmm, XmmMem)               \
  X(StoreAligned, "movap", Packed, 0, 0x0f29, 0, XmmMem, Xmm)             \
  X(LoadQuad, "movq", Fixed, 0xf3, 0x0f7e, 0, Xmm, XmmMem)                \
  X(StoreQuad, "movq", Fixed, 0x66, 0x0fd6, 0, XmmMem, Xmm)               \
  X(QuadToXmm, "movq", Quad, 0x66, 0x0f6e, 0, Xmm, RegMem)                \
  X(QuadFromXmm, "movq", Quad, 0x66, 0x0f7e, 0, RegMem, Xmm)              \
  X(MoveToXmm, "movd", Transfer, 0x66, 0x0f6e, 0, Xmm, RegMem)            \
  X(MoveFromXmm, "movd", Transfer, 0x66, 0x0f7e, 0, RegMem, Xmm)          \
  X(SqrtScalar, "sqrts", Scalar, 0, 0x0f51, 0, Xmm, XmmMem)               \
  X(AddScalar, "adds", Scalar, 0, 0x0f58, 0, Xmm, XmmMem)                 \
  X(MulScalar, "muls", Scalar, 0, 0x0f59, 0, Xmm, XmmMem)                 \
  X(SubScalar, "subs", Scalar, 0, 0x0f5c, 0, Xmm, XmmMem)                 \
  X(DivScalar, "divs", Scalar, 0, 0x0f5e, 0, Xmm, XmmMem)                 \
  X(MinScalar, "mins", Scalar, 0, 0x0f5d, 0, Xmm, XmmMem)                 \
  X(MaxScalar, "maxs", Scalar, 0, 0x0f5f, 0, Xmm, XmmMem)                 \
  X(MaskScalar, "cmps", Scalar, 0, 0x0fc2, 0, Xmm, XmmMem, Byte)          \
  X(CompareSignalling, "comis", Packed, 0, 0x0f2f, 0, Xmm, XmmMem)        \
  X(CompareScalar, "ucomis", Packed, 0, 0x0f2e, 0, Xmm, XmmMem)           \
  X(AndVector, "andp", Packed, 0, 0x0f54, 0, Xmm, XmmMem)                 \
  X(XorVector, "xorp", Packed, 0, 0x0f57, 0, Xmm, XmmMem)                 \
  X(AndNotVector, "andnp", Packed, 0, 0x0f55, 0, Xmm, XmmMem)             \
  X(OrVector, "orp", Packed, 0, 0x0f56, 0, Xmm, XmmMem)                   \
  X(Ldmxcsr, "ldmxcsr", Fixed, 0, 0x0fae, 2, Mem)                         \
  X(Stmxcsr, "stmxcsr", Fixed, 0, 0x0fae, 3, Mem)                         \
  X(RoundSingle, "cvtss2si", Transfer, 0xf3, 0x0f2d, 0, Reg, XmmMem)      \
  X(RoundDouble, "cvtsd2si", Transfer, 0xf2, 0x0f2d, 0, Reg, XmmMem)      \
  X(SingleToDouble, "cvtss2sd", Fixed, 0xf3, 0x0f5a, 0, Xmm, XmmMem)      \
  X(DoubleToSingle, "cvtsd2ss", Fixed, 0xf2, 0x0f5a, 0, Xmm, XmmMem)      \
  X(IntegerToSingle, "cvtsi2ss", Transfer, 0xf3, 0x0f2a, 0, Xmm, RegMem)  \
  X(IntegerToDouble, "cvtsi2sd", Transfer, 0xf2, 0x0f2a, 0, Xmm, RegMem)  \
  X(SingleToInteger, "cvttss2si", Transfer, 0xf3, 0x0f2c, 0, Reg, XmmMem) \
  X(DoubleToInteger, "cvttsd2si", Transfer, 0xf2, 0x0f2c, 0, Reg, XmmMem)

/// The rest of SSE2. kit does not generate these, but GCC does, even for scalar code.
#define KIT_X64_VECTOR_FORMS(X)                                     \
  X(Punpcklbw, "punpcklbw", Fixed, 0x66, 0x0f60, 0, Xmm, XmmMem)    \
  X(Punpcklwd, "punpcklwd", Fixed, 0x66, 0x0f61, 0, Xmm, XmmMem)    \
  X(Punpckldq, "punpckldq", Fixed, 0x66, 0x0f62, 0, Xmm, XmmMem)    \
  X(Packsswb, "packsswb", Fixed, 0x66, 0x0f63, 0, Xmm, XmmMem)      \
  X(Pcmpgtb, "pcmpgtb", Fixed, 0x66, 0x0f64, 0, Xmm, XmmMem)        \
  X(Pcmpgtw, "pcmpgtw", Fixed, 0x66, 0x0f65, 0, Xmm, XmmMem)        \
  X(Pcmpgtd, "pcmpgtd", Fixed, 0x66, 0x0f66, 0, Xmm, XmmMem)        \
  X(Packuswb, "packuswb", Fixed, 0x66, 0x0f67, 0, Xmm, XmmMem)      \
  X(Punpckhbw, "punpckhbw", Fixed, 0x66, 0x0f68, 0, Xmm, XmmMem)    \
  X(Punpckhwd, "punpckhwd", Fixed, 0x66, 0x0f69, 0, Xmm, XmmMem)    \
  X(Punpckhdq, "punpckhdq", Fixed, 0x66, 0x0f6a, 0, Xmm, XmmMem)    \
  X(Packssdw, "packssdw", Fixed, 0x66, 0x0f6b, 0, Xmm, XmmMem)      \
  X(Punpcklqdq, "punpcklqdq", Fixed, 0x66, 0x0f6c, 0, Xmm, XmmMem)  \
  X(Punpckhqdq, "punpckhqdq", Fixed, 0x66, 0x0f6d, 0, Xmm, XmmMem)  \
  X(Pcmpeqb, "pcmpeqb", Fixed, 0x66, 0x0f74, 0, Xmm, XmmMem)        \
  X(Pcmpeqw, "pcmpeqw", Fixed, 0x66, 0x0f75, 0, Xmm, XmmMem)        \
  X(Pcmpeqd, "pcmpeqd", Fixed, 0x66, 0x0f76, 0, Xmm, XmmMem)        \
  X(Psrlw, "psrlw", Fixed, 0x66, 0x0fd1, 0, Xmm, XmmMem)            \
  X(Psrld, "psrld", Fixed, 0x66, 0x0fd2, 0, Xmm, XmmMem)            \
  X(Psrlq, "psrlq", Fixed, 0x66, 0x0fd3, 0, Xmm, XmmMem)            \
  X(Paddq, "paddq", Fixed, 0x66, 0x0fd4, 0, Xmm, XmmMem)            \
  X(Pmullw, "pmullw", Fixed, 0x66, 0x0fd5, 0, Xmm, XmmMem)          \
  X(Psubusb, "psubusb", Fixed, 0x66, 0x0fd8, 0, Xmm, XmmMem)        \
  X(Psubusw, "psubusw", Fixed, 0x66, 0x0fd9, 0, Xmm, XmmMem)        \
  X(Pminub, "pminub", Fixed, 0x66, 0x0fda, 0, Xmm, XmmMem)          \
  X(Pand, "pand", Fixed, 0x66, 0x0fdb, 0, Xmm, XmmMem)              \
  X(Paddusb, "paddusb", Fixed, 0x66, 0x0fdc, 0, Xmm, XmmMem)        \
  X(Paddusw, "paddusw", Fixed, 0x66, 0x0fdd, 0, Xmm, XmmMem)        \
  X(Pmaxub, "pmaxub", Fixed, 0x66, 0x0fde, 0, Xmm, XmmMem)          \
  X(Pandn, "pandn", Fixed, 0x66, 0x0fdf, 0, Xmm, XmmMem)            \
  X(Pavgb, "pavgb", Fixed, 0x66, 0x0fe0, 0, Xmm, XmmMem)            \
  X(Psraw, "psraw", Fixed, 0x66, 0x0fe1, 0, Xmm, XmmMem)            \
  X(Psrad, "psrad", Fixed, 0x66, 0x0fe2, 0, Xmm, XmmMem)            \
  X(Pavgw, "pavgw", Fixed, 0x66, 0x0fe3, 0, Xmm, XmmMem)            \
  X(Pmulhuw, "pmulhuw", Fixed, 0x66, 0x0fe4, 0, Xmm, XmmMem)        \
  X(Pmulhw, "pmulhw", Fixed, 0x66, 0x0fe5, 0, Xmm, XmmMem)          \
  X(Psubsb, "psubsb", Fixed, 0x66, 0x0fe8, 0, Xmm, XmmMem)          \
  X(Psubsw, "psubsw", Fixed, 0x66, 0x0fe9, 0, Xmm, XmmMem)          \
  X(Pminsw, "pminsw", Fixed, 0x66, 0x0fea, 0, Xmm, XmmMem)          \
  X(Por, "por", Fixed, 0x66, 0x0feb, 0, Xmm, XmmMem)                \
  X(Paddsb, "paddsb", Fixed, 0x66, 0x0fec, 0, Xmm, XmmMem)          \
  X(Paddsw, "paddsw", Fixed, 0x66, 0x0fed, 0, Xmm, XmmMem)          \
  X(Pmaxsw, "pmaxsw", Fixed, 0x66, 0x0fee, 0, Xmm, XmmMem)          \
  X(Pxor, "pxor", Fixed, 0x66, 0x0fef, 0, Xmm, XmmMem)              \
  X(Psllw, "psllw", Fixed, 0x66, 0x0ff1, 0, Xmm, XmmMem)            \
  X(Pslld, "pslld", Fixed, 0x66, 0x0ff2, 0, Xmm, XmmMem)            \
  X(Psllq, "psllq", Fixed, 0x66, 0x0ff3, 0, Xmm, XmmMem)            \
  X(Pmuludq, "pmuludq", Fixed, 0x66, 0x0ff4, 0, Xmm, XmmMem)        \
  X(Pmaddwd, "pmaddwd", Fixed, 0x66, 0x0ff5, 0, Xmm, XmmMem)        \
  X(Psadbw, "psadbw", Fixed, 0x66, 0x0ff6, 0, Xmm, XmmMem)          \
  X(Psubb, "psubb", Fixed, 0x66, 0x0ff8, 0, Xmm, XmmMem)            \
  X(Psubw, "psubw", Fixed, 0x66, 0x0ff9, 0, Xmm, XmmMem)            \
  X(Psubd, "psubd", Fixed, 0x66, 0x0ffa, 0, Xmm, XmmMem)            \
  X(Psubq, "psubq", Fixed, 0x66, 0x0ffb, 0, Xmm, XmmMem)            \
  X(Paddb, "paddb", Fixed, 0x66, 0x0ffc, 0, Xmm, XmmMem)            \
  X(Paddw, "paddw", Fixed, 0x66, 0x0ffd, 0, Xmm, XmmMem)            \
  X(Paddd, "paddd", Fixed, 0x66, 0x0ffe, 0, Xmm, XmmMem)            \
  X(PsrlwImm, "psrlw", Fixed, 0x66, 0x0f71, 2, XmmOnly, Byte)       \
  X(PsrawImm, "psraw", Fixed, 0x66, 0x0f71, 4, XmmOnly, Byte)       \
  X(PsllwImm, "psllw", Fixed, 0x66, 0x0f71, 6, XmmOnly, Byte)       \
  X(PsrldImm, "psrld", Fixed, 0x66, 0x0f72, 2, XmmOnly, Byte)       \
  X(PsradImm, "psrad", Fixed, 0x66, 0x0f72, 4, XmmOnly, Byte)       \
  X(PslldImm, "pslld", Fixed, 0x66, 0x0f72, 6, XmmOnly, Byte)       \
  X(PsrlqImm, "psrlq", Fixed, 0x66, 0x0f73, 2, XmmOnly, Byte)       \
  X(PsrldqImm, "psrldq", Fixed, 0x66, 0x0f73, 3, XmmOnly, Byte)     \
  X(PsllqImm, "psllq", Fixed, 0x66, 0x0f73, 6, XmmOnly, Byte)       \
  X(PslldqImm, "pslldq", Fixed, 0x66, 0x0f73, 7, XmmOnly, Byte)     \
  X(SqrtVector, "sqrtp", Packed, 0, 0x0f51, 0, Xmm, XmmMem)         \
  X(AddVector, "addp", Packed, 0, 0x0f58, 0, Xmm, XmmMem)           \
  X(MulVector, "mulp", Packed, 0, 0x0f59, 0, Xmm, XmmMem)           \
  X(SubVector, "subp", Packed, 0, 0x0f5c, 0, Xmm, XmmMem)           \
  X(MinVector, "minp", Packed, 0, 0x0f5d, 0, Xmm, XmmMem)           \
  X(DivVector, "divp", Packed, 0, 0x0f5e, 0, Xmm, XmmMem)           \
  X(MaxVector, "maxp", Packed, 0, 0x0f5f, 0, Xmm, XmmMem)           \
  X(UnpackLowVector, "unpcklp", Packed, 0, 0x0f14, 0, Xmm, XmmMem)  \
  X(UnpackHighVector, "unpckhp", Packed, 0, 0x0f15, 0, Xmm, XmmMem) \
  X(Cvtps2pd, "cvtps2pd", Fixed, 0, 0x0f5a, 0, Xmm, XmmMem)         \
  X(Cvtpd2ps, "cvtpd2ps", Fixed, 0x66, 0x0f5a, 0, Xmm, XmmMem)      \
  X(Cvtdq2ps, "cvtdq2ps", Fixed, 0, 0x0f5b, 0, Xmm, XmmMem)         \
  X(Cvttps2dq, "cvttps2dq", Fixed, 0xf3, 0x0f5b, 0, Xmm, XmmMem)    \
  X(Cvtdq2pd, "cvtdq2pd", Fixed, 0xf3, 0x0fe6, 0, Xmm, XmmMem)      \
  X(Cvttpd2dq, "cvttpd2dq", Fixed, 0x66, 0x0fe6, 0, Xmm, XmmMem)    \
  X(Movdqa, "movdqa", Fixed, 0x66, 0x0f6f, 0, Xmm, XmmMem)          \
  X(Movdqu, "movdqu", Fixed, 0xf3, 0x0f6f, 0, Xmm, XmmMem)          \
  X(MovdqaTo, "movdqa", Fixed, 0x66, 0x0f7f, 0, XmmMem, Xmm)        \
  X(MovdquTo, "movdqu", Fixed, 0xf3, 0x0f7f, 0, XmmMem, Xmm)        \
  X(Movhlps, "movhlps", Fixed, 0, 0x0f12, 0, Xmm, XmmOnly)          \
  X(Movlhps, "movlhps", Fixed, 0, 0x0f16, 0, Xmm, XmmOnly)          \
  X(LoadLow, "movlp", Packed, 0, 0x0f12, 0, Xmm, Mem)               \
  X(StoreLow, "movlp", Packed, 0, 0x0f13, 0, Mem, Xmm)              \
  X(LoadHigh, "movhp", Packed, 0, 0x0f16, 0, Xmm, Mem)              \
  X(StoreHigh, "movhp", Packed, 0, 0x0f17, 0, Mem, Xmm)             \
  X(MaskVector, "cmpp", Packed, 0, 0x0fc2, 0, Xmm, XmmMem, Byte)    \
  X(Shuffle, "shufp", Packed, 0, 0x0fc6, 0, Xmm, XmmMem, Byte)      \
  X(Pshufd, "pshufd", Fixed, 0x66, 0x0f70, 0, Xmm, XmmMem, Byte)    \
  X(Pshuflw, "pshuflw", Fixed, 0xf2, 0x0f70, 0, Xmm, XmmMem, Byte)  \
  X(Pshufhw, "pshufhw", Fixed, 0xf3, 0x0f70, 0, Xmm, XmmMem, Byte)  \
  X(Pinsrw, "pinsrw", Fixed, 0x66, 0x0fc4, 0, Xmm, RegMem32, Byte)  \
  X(Pextrw, "pextrw", Fixed, 0x66, 0x0fc5, 0, Reg, XmmOnly, Byte)   \
  X(Pmovmskb, "pmovmskb", Fixed, 0x66, 0x0fd7, 0, Reg, XmmOnly)     \
  X(SignMask, "movmskp", Packed, 0, 0x0f50, 0, Reg, XmmOnly)

/// In AT&T syntax, a subtraction or division into st(i) has the name of its reverse: `fsubrp` is
/// st(i) - st. So those forms take the digit that `number` has with the top as destination.
#define KIT_X64_X87_ARITHMETIC(X, Name, mnemonic, number)       \
  X(Name##Single, mnemonic "s", Fixed, 0, 0xd8, number, Mem)    \
  X(Name##Double, mnemonic "l", Fixed, 0, 0xdc, number, Mem)    \
  X(Name, mnemonic, Fixed, 0, 0xd8, number, StackTop, St)       \
  X(Name##Into, mnemonic, Fixed, 0, 0xdc, number, St, StackTop) \
  X(Name##Pop, mnemonic "p", Fixed, 0, 0xde, number, St, StackTop)

#define KIT_X64_X87_FORMS(X)                               \
  KIT_X64_X87_ARITHMETIC(X, Fadd, "fadd", 0)               \
  KIT_X64_X87_ARITHMETIC(X, Fmul, "fmul", 1)               \
  KIT_X64_X87_ARITHMETIC(X, Fsub, "fsub", 4)               \
  KIT_X64_X87_ARITHMETIC(X, Fsubr, "fsubr", 5)             \
  KIT_X64_X87_ARITHMETIC(X, Fdiv, "fdiv", 6)               \
  KIT_X64_X87_ARITHMETIC(X, Fdivr, "fdivr", 7)             \
  X(FldSingle, "flds", Fixed, 0, 0xd9, 0, Mem)             \
  X(FldDouble, "fldl", Fixed, 0, 0xdd, 0, Mem)             \
  X(FldExtended, "fldt", Fixed, 0, 0xdb, 5, Mem)           \
  X(FildShort, "filds", Fixed, 0, 0xdf, 0, Mem)            \
  X(FildLong, "fildl", Fixed, 0, 0xdb, 0, Mem)             \
  X(FildQuad, "fildll", Fixed, 0, 0xdf, 5, Mem)            \
  X(FstSingle, "fsts", Fixed, 0, 0xd9, 2, Mem)             \
  X(FstDouble, "fstl", Fixed, 0, 0xdd, 2, Mem)             \
  X(FstpSingle, "fstps", Fixed, 0, 0xd9, 3, Mem)           \
  X(FstpDouble, "fstpl", Fixed, 0, 0xdd, 3, Mem)           \
  X(FstpExtended, "fstpt", Fixed, 0, 0xdb, 7, Mem)         \
  X(FistLong, "fistl", Fixed, 0, 0xdb, 2, Mem)             \
  X(FistpShort, "fistps", Fixed, 0, 0xdf, 3, Mem)          \
  X(FistpLong, "fistpl", Fixed, 0, 0xdb, 3, Mem)           \
  X(FistpQuad, "fistpll", Fixed, 0, 0xdf, 7, Mem)          \
  X(Fldcw, "fldcw", Fixed, 0, 0xd9, 5, Mem)                \
  X(Fnstcw, "fnstcw", Fixed, 0, 0xd9, 7, Mem)              \
  X(Fnstsw, "fnstsw", Fixed, 0, 0xdd, 7, Mem)              \
  X(Fld, "fld", Fixed, 0, 0xd9, 0, St)                     \
  X(Fxch, "fxch", Fixed, 0, 0xd9, 1, St)                   \
  X(Fst, "fst", Fixed, 0, 0xdd, 2, St)                     \
  X(Fstp, "fstp", Fixed, 0, 0xdd, 3, St)                   \
  X(Fucomi, "fucomi", Fixed, 0, 0xdb, 5, StackTop, St)     \
  X(Fcomi, "fcomi", Fixed, 0, 0xdb, 6, StackTop, St)       \
  X(Fucomip, "fucomip", Fixed, 0, 0xdf, 5, StackTop, St)   \
  X(Fcomip, "fcomip", Fixed, 0, 0xdf, 6, StackTop, St)     \
  X(Fcmovb, "fcmovb", Fixed, 0, 0xda, 0, StackTop, St)     \
  X(Fcmove, "fcmove", Fixed, 0, 0xda, 1, StackTop, St)     \
  X(Fcmovbe, "fcmovbe", Fixed, 0, 0xda, 2, StackTop, St)   \
  X(Fcmovu, "fcmovu", Fixed, 0, 0xda, 3, StackTop, St)     \
  X(Fcmovnb, "fcmovnb", Fixed, 0, 0xdb, 0, StackTop, St)   \
  X(Fcmovne, "fcmovne", Fixed, 0, 0xdb, 1, StackTop, St)   \
  X(Fcmovnbe, "fcmovnbe", Fixed, 0, 0xdb, 2, StackTop, St) \
  X(Fcmovnu, "fcmovnu", Fixed, 0, 0xdb, 3, StackTop, St)   \
  X(Fchs, "fchs", Fixed, 0, 0xd9, 040, Implied)            \
  X(Fabs, "fabs", Fixed, 0, 0xd9, 041, Implied)            \
  X(Fxam, "fxam", Fixed, 0, 0xd9, 045, Implied)            \
  X(Fld1, "fld1", Fixed, 0, 0xd9, 050, Implied)            \
  X(Fldz, "fldz", Fixed, 0, 0xd9, 056, Implied)            \
  X(Fprem, "fprem", Fixed, 0, 0xd9, 070, Implied)          \
  X(Fsqrt, "fsqrt", Fixed, 0, 0xd9, 072, Implied)          \
  X(Frndint, "frndint", Fixed, 0, 0xd9, 074, Implied)      \
  X(FnstswAccumulator, "fnstsw", WordOnly, 0, 0xdf, 040, Accumulator, Implied)

#define KIT_X64_FORMS(X)   \
  KIT_X64_INTEGER_FORMS(X) \
  KIT_X64_CONTROL_FORMS(X) \
  KIT_X64_SSE_FORMS(X)     \
  KIT_X64_VECTOR_FORMS(X)  \
  KIT_X64_X87_FORMS(X)
