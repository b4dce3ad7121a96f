// Every AArch64 form that kit knows. Columns: name, mnemonic, fixed bits, variants, operands; the
// last two are named in isa_table.cpp.
//
// The decoder and the assembler both take the first row that fits. So an alias comes before its
// canonical row, and a spelling that is accepted but never printed comes after it.
#pragma once

#include "kit/arch/aa64/isa_table_vectors.h"

#define KIT_AA64_ADDITIONS(ROW)                                                            \
  ROW(MovToSp, "mov", 0x1100001f, integer, rd_is_sp, rn_or_sp)                             \
  ROW(MovFromSp, "mov", 0x110003e0, integer, rd_or_sp, rn_is_sp)                           \
  ROW(CmpImm, "cmp", 0x7100001f, integer, rn_or_sp, addend, lsl12)                         \
  ROW(CmnImm, "cmn", 0x3100001f, integer, rn_or_sp, addend, lsl12)                         \
  ROW(AddImm, "add", 0x11000000, integer, rd_or_sp, rn_or_sp, addend, lsl12)               \
  ROW(AddsImm, "adds", 0x31000000, integer, rd, rn_or_sp, addend, lsl12)                   \
  ROW(SubImm, "sub", 0x51000000, integer, rd_or_sp, rn_or_sp, addend, lsl12)               \
  ROW(SubsImm, "subs", 0x71000000, integer, rd, rn_or_sp, addend, lsl12)                   \
  ROW(CmpNegative, "cmp", 0x3100001f, integer, rn_or_sp, negative_addend)                  \
  ROW(CmnNegative, "cmn", 0x7100001f, integer, rn_or_sp, negative_addend)                  \
  ROW(AddNegative, "add", 0x51000000, integer, rd_or_sp, rn_or_sp, negative_addend)        \
  ROW(AddsNegative, "adds", 0x71000000, integer, rd, rn_or_sp, negative_addend)            \
  ROW(SubNegative, "sub", 0x11000000, integer, rd_or_sp, rn_or_sp, negative_addend)        \
  ROW(SubsNegative, "subs", 0x31000000, integer, rd, rn_or_sp, negative_addend)            \
  ROW(Cmp, "cmp", 0x6b00001f, integer, rn, rm, arithmetic_shift)                           \
  ROW(Cmn, "cmn", 0x2b00001f, integer, rn, rm, arithmetic_shift)                           \
  ROW(Neg, "neg", 0x4b0003e0, integer, rd, rm, arithmetic_shift)                           \
  ROW(Negs, "negs", 0x6b0003e0, integer, rd, rm, arithmetic_shift)                         \
  ROW(Add, "add", 0x0b000000, integer, rd, rn, rm, arithmetic_shift)                       \
  ROW(Adds, "adds", 0x2b000000, integer, rd, rn, rm, arithmetic_shift)                     \
  ROW(Sub, "sub", 0x4b000000, integer, rd, rn, rm, arithmetic_shift)                       \
  ROW(Subs, "subs", 0x6b000000, integer, rd, rn, rm, arithmetic_shift)                     \
  ROW(CmpExtended, "cmp", 0x6b20001f, integer, rn_or_sp, rm_extended, extension)           \
  ROW(CmnExtended, "cmn", 0x2b20001f, integer, rn_or_sp, rm_extended, extension)           \
  ROW(AddExtended, "add", 0x0b200000, integer, rd_or_sp, rn_or_sp, rm_extended, extension) \
  ROW(AddsExtended, "adds", 0x2b200000, integer, rd, rn_or_sp, rm_extended, extension)     \
  ROW(SubExtended, "sub", 0x4b200000, integer, rd_or_sp, rn_or_sp, rm_extended, extension) \
  ROW(SubsExtended, "subs", 0x6b200000, integer, rd, rn_or_sp, rm_extended, extension)     \
  ROW(Ngc, "ngc", 0x5a0003e0, integer, rd, rm)                                             \
  ROW(Ngcs, "ngcs", 0x7a0003e0, integer, rd, rm)                                           \
  ROW(Adc, "adc", 0x1a000000, integer, rd, rn, rm)                                         \
  ROW(Adcs, "adcs", 0x3a000000, integer, rd, rn, rm)                                       \
  ROW(Sbc, "sbc", 0x5a000000, integer, rd, rn, rm)                                         \
  ROW(Sbcs, "sbcs", 0x7a000000, integer, rd, rn, rm)                                       \
  ROW(Adr, "adr", 0x10000000, doubleword, rd, label21)                                     \
  ROW(Adrp, "adrp", 0x90000000, doubleword, rd, page21)

#define KIT_AA64_LOGIC(ROW)                                               \
  ROW(MovWide, "mov", 0x52800000, integer, rd, wide_value)                \
  ROW(MovInverted, "mov", 0x12800000, integer, rd, inverted_value)        \
  ROW(MovBitmask, "mov", 0x320003e0, integer, rd_or_sp, bitmask_value)    \
  ROW(Movn, "movn", 0x12800000, integer, rd, imm16, lsl16)                \
  ROW(Movz, "movz", 0x52800000, integer, rd, imm16, lsl16)                \
  ROW(Movk, "movk", 0x72800000, integer, rd, imm16, lsl16)                \
  ROW(TstImm, "tst", 0x7200001f, integer, rn, bitmask)                    \
  ROW(AndImm, "and", 0x12000000, integer, rd_or_sp, rn, bitmask)          \
  ROW(OrrImm, "orr", 0x32000000, integer, rd_or_sp, rn, bitmask)          \
  ROW(EorImm, "eor", 0x52000000, integer, rd_or_sp, rn, bitmask)          \
  ROW(AndsImm, "ands", 0x72000000, integer, rd, rn, bitmask)              \
  ROW(BicImm, "bic", 0x12000000, integer, rd_or_sp, rn, inverted_bitmask) \
  ROW(Mov, "mov", 0x2a0003e0, integer, rd, rm)                            \
  ROW(Mvn, "mvn", 0x2a2003e0, integer, rd, rm, logical_shift)             \
  ROW(Tst, "tst", 0x6a00001f, integer, rn, rm, logical_shift)             \
  ROW(And, "and", 0x0a000000, integer, rd, rn, rm, logical_shift)         \
  ROW(Bic, "bic", 0x0a200000, integer, rd, rn, rm, logical_shift)         \
  ROW(Orr, "orr", 0x2a000000, integer, rd, rn, rm, logical_shift)         \
  ROW(Orn, "orn", 0x2a200000, integer, rd, rn, rm, logical_shift)         \
  ROW(Eor, "eor", 0x4a000000, integer, rd, rn, rm, logical_shift)         \
  ROW(Eon, "eon", 0x4a200000, integer, rd, rn, rm, logical_shift)         \
  ROW(Ands, "ands", 0x6a000000, integer, rd, rn, rm, logical_shift)       \
  ROW(Bics, "bics", 0x6a200000, integer, rd, rn, rm, logical_shift)

#define KIT_AA64_BIT_FIELDS(ROW)                                                    \
  ROW(AsrImm, "asr", 0x13000000, bit_field, rd, rn, right_amount)                   \
  ROW(Sxtb, "sxtb", 0x13001c00, bit_field, rd, wn)                                  \
  ROW(Sxth, "sxth", 0x13003c00, bit_field, rd, wn)                                  \
  ROW(Sxtw, "sxtw", 0x93407c00, doubleword, rd, wn)                                 \
  ROW(Sbfx, "sbfx", 0x13000000, bit_field, rd, rn, immr, extract_width)             \
  ROW(Sbfiz, "sbfiz", 0x13000000, bit_field, rd, rn, insert_position, insert_width) \
  ROW(Sbfm, "sbfm", 0x13000000, bit_field, rd, rn, immr, imms)                      \
  ROW(Bfxil, "bfxil", 0x33000000, bit_field, rd, rn, immr, extract_width)           \
  ROW(Bfi, "bfi", 0x33000000, bit_field, rd, rn, insert_position, insert_width)     \
  ROW(Bfm, "bfm", 0x33000000, bit_field, rd, rn, immr, imms)                        \
  ROW(LsrImm, "lsr", 0x53000000, bit_field, rd, rn, right_amount)                   \
  ROW(LslImm, "lsl", 0x53000000, bit_field, rd, rn, left_amount)                    \
  ROW(Uxtb, "uxtb", 0x53001c00, word, rd, wn)                                       \
  ROW(Uxth, "uxth", 0x53003c00, word, rd, wn)                                       \
  ROW(Ubfx, "ubfx", 0x53000000, bit_field, rd, rn, immr, extract_width)             \
  ROW(Ubfiz, "ubfiz", 0x53000000, bit_field, rd, rn, insert_position, insert_width) \
  ROW(Ubfm, "ubfm", 0x53000000, bit_field, rd, rn, immr, imms)                      \
  ROW(Uxtw, "uxtw", 0xd3407c00, doubleword, rd, wn)                                 \
  ROW(RorImm, "ror", 0x13800000, bit_field, rd, rn_twice, imms)                     \
  ROW(Extr, "extr", 0x13800000, bit_field, rd, rn, rm, imms)                        \
  ROW(Lsl, "lsl", 0x1ac02000, integer, rd, rn, rm)                                  \
  ROW(Lsr, "lsr", 0x1ac02400, integer, rd, rn, rm)                                  \
  ROW(Asr, "asr", 0x1ac02800, integer, rd, rn, rm)                                  \
  ROW(Ror, "ror", 0x1ac02c00, integer, rd, rn, rm)                                  \
  ROW(Rbit, "rbit", 0x5ac00000, integer, rd, rn)                                    \
  ROW(Rev16, "rev16", 0x5ac00400, integer, rd, rn)                                  \
  ROW(Rev, "rev", 0x5ac00800, reversal, rd, rn)                                     \
  ROW(Rev32, "rev32", 0xdac00800, doubleword, rd, rn)                               \
  ROW(Clz, "clz", 0x5ac01000, integer, rd, rn)                                      \
  ROW(Cls, "cls", 0x5ac01400, integer, rd, rn)

#define KIT_AA64_PRODUCTS(ROW)                                  \
  ROW(Mul, "mul", 0x1b007c00, integer, rd, rn, rm)              \
  ROW(Mneg, "mneg", 0x1b00fc00, integer, rd, rn, rm)            \
  ROW(Madd, "madd", 0x1b000000, integer, rd, rn, rm, ra)        \
  ROW(Msub, "msub", 0x1b008000, integer, rd, rn, rm, ra)        \
  ROW(Smull, "smull", 0x9b207c00, doubleword, rd, wn, wm)       \
  ROW(Smnegl, "smnegl", 0x9b20fc00, doubleword, rd, wn, wm)     \
  ROW(Smaddl, "smaddl", 0x9b200000, doubleword, rd, wn, wm, ra) \
  ROW(Smsubl, "smsubl", 0x9b208000, doubleword, rd, wn, wm, ra) \
  ROW(Umull, "umull", 0x9ba07c00, doubleword, rd, wn, wm)       \
  ROW(Umnegl, "umnegl", 0x9ba0fc00, doubleword, rd, wn, wm)     \
  ROW(Umaddl, "umaddl", 0x9ba00000, doubleword, rd, wn, wm, ra) \
  ROW(Umsubl, "umsubl", 0x9ba08000, doubleword, rd, wn, wm, ra) \
  ROW(Smulh, "smulh", 0x9b407c00, doubleword, rd, rn, rm)       \
  ROW(Umulh, "umulh", 0x9bc07c00, doubleword, rd, rn, rm)       \
  ROW(Udiv, "udiv", 0x1ac00800, integer, rd, rn, rm)            \
  ROW(Sdiv, "sdiv", 0x1ac00c00, integer, rd, rn, rm)

#define KIT_AA64_CONDITIONALS(ROW)                                        \
  ROW(Cset, "cset", 0x1a9f07e0, integer, rd, negated_condition)           \
  ROW(Csetm, "csetm", 0x5a9f03e0, integer, rd, negated_condition)         \
  ROW(Cinc, "cinc", 0x1a800400, integer, rd, rn_twice, negated_condition) \
  ROW(Cinv, "cinv", 0x5a800000, integer, rd, rn_twice, negated_condition) \
  ROW(Cneg, "cneg", 0x5a800400, integer, rd, rn_twice, negated_condition) \
  ROW(Csel, "csel", 0x1a800000, integer, rd, rn, rm, condition)           \
  ROW(Csinc, "csinc", 0x1a800400, integer, rd, rn, rm, condition)         \
  ROW(Csinv, "csinv", 0x5a800000, integer, rd, rn, rm, condition)         \
  ROW(Csneg, "csneg", 0x5a800400, integer, rd, rn, rm, condition)         \
  ROW(Ccmn, "ccmn", 0x3a400000, integer, rn, rm, flags, condition)        \
  ROW(Ccmp, "ccmp", 0x7a400000, integer, rn, rm, flags, condition)        \
  ROW(CcmnImm, "ccmn", 0x3a400800, integer, rn, imm5, flags, condition)   \
  ROW(CcmpImm, "ccmp", 0x7a400800, integer, rn, imm5, flags, condition)

#define KIT_AA64_CONTROL(ROW)                                                  \
  ROW(B, "b", 0x14000000, unsized, label26)                                    \
  ROW(Bl, "bl", 0x94000000, unsized, label26)                                  \
  ROW(BranchIf, "b.", 0x54000000, unsized, branch_condition, label19)          \
  ROW(Cbz, "cbz", 0x34000000, integer, rd, label19)                            \
  ROW(Cbnz, "cbnz", 0x35000000, integer, rd, label19)                          \
  ROW(Tbz, "tbz", 0x36000000, unsized, tested_register, tested_bit, label14)   \
  ROW(Tbnz, "tbnz", 0x37000000, unsized, tested_register, tested_bit, label14) \
  ROW(Br, "br", 0xd61f0000, unsized, xn)                                       \
  ROW(Blr, "blr", 0xd63f0000, unsized, xn)                                     \
  ROW(Ret, "ret", 0xd65f03c0, unsized)                                         \
  ROW(RetTo, "ret", 0xd65f0000, unsized, xn)                                   \
  ROW(Svc, "svc", 0xd4000001, unsized, imm16)                                  \
  ROW(Brk, "brk", 0xd4200000, unsized, imm16)                                  \
  ROW(Hlt, "hlt", 0xd4400000, unsized, imm16)                                  \
  ROW(Udf, "udf", 0x00000000, unsized, low_imm16)                              \
  ROW(Nop, "nop", 0xd503201f, unsized)                                         \
  ROW(Yield, "yield", 0xd503203f, unsized)                                     \
  ROW(Wfe, "wfe", 0xd503205f, unsized)                                         \
  ROW(Wfi, "wfi", 0xd503207f, unsized)                                         \
  ROW(Sev, "sev", 0xd503209f, unsized)                                         \
  ROW(Sevl, "sevl", 0xd50320bf, unsized)                                       \
  ROW(Hint, "hint", 0xd503201f, unsized, imm7)                                 \
  ROW(Clrex, "clrex", 0xd5033f5f, unsized)                                     \
  ROW(Dsb, "dsb", 0xd503309f, unsized, barrier)                                \
  ROW(Dmb, "dmb", 0xd50330bf, unsized, barrier)                                \
  ROW(Isb, "isb", 0xd5033fdf, unsized)                                         \
  ROW(Mrs, "mrs", 0xd5300000, doubleword, rd, system)                          \
  ROW(Msr, "msr", 0xd5100000, doubleword, system, rd)

/// In the order of `Addressing`.
#define KIT_AA64_ACCESS(ROW, name, stem, suffix, bits, sizes, rt)                  \
  ROW(name, stem "r" suffix, (bits) | 0x01000000, sizes, rt, base, scaled_offset)  \
  ROW(name##Unscaled, stem "ur" suffix, bits, sizes, rt, base, offset9)            \
  ROW(name##Pre, stem "r" suffix, (bits) | 0xc00, sizes, rt, base, pre_offset9)    \
  ROW(name##Post, stem "r" suffix, (bits) | 0x400, sizes, rt, base, post_offset9)  \
  ROW(name##Indexed, stem "r" suffix, (bits) | 0x00200800, sizes, rt, base, index, \
      index_extension)                                                             \
  ROW(name##AnyOffset, stem "r" suffix, bits, sizes, rt, base, offset9)

#define KIT_AA64_PAIR(ROW, name, mnemonic, bits, sizes, rt, rt2)                   \
  ROW(name, mnemonic, (bits) | 0x01000000, sizes, rt, rt2, base, offset7)          \
  ROW(name##Pre, mnemonic, (bits) | 0x01800000, sizes, rt, rt2, base, pre_offset7) \
  ROW(name##Post, mnemonic, (bits) | 0x00800000, sizes, rt, rt2, base, post_offset7)

/// The byte and halfword rows come just before the one that has the plain name.
#define KIT_AA64_ORDERED(ROW, name, mnemonic, bits, ...)                                 \
  ROW(name##Byte, mnemonic "b", bits, word, __VA_ARGS__, base, no_offset)                \
  ROW(name##Half, mnemonic "h", (bits) | 0x40000000, word, __VA_ARGS__, base, no_offset) \
  ROW(name, mnemonic, (bits) | 0x80000000, access, __VA_ARGS__, base, no_offset)

#define KIT_AA64_MEMORY(ROW)                                                                    \
  KIT_AA64_ACCESS(ROW, Strb, "st", "b", 0x38000000, byte_access, rd)                            \
  KIT_AA64_ACCESS(ROW, Ldrb, "ld", "b", 0x38400000, byte_access, rd)                            \
  KIT_AA64_ACCESS(ROW, Ldrsb, "ld", "sb", 0x38800000, signed_byte_access, rd)                   \
  KIT_AA64_ACCESS(ROW, Strh, "st", "h", 0x78000000, half_access, rd)                            \
  KIT_AA64_ACCESS(ROW, Ldrh, "ld", "h", 0x78400000, half_access, rd)                            \
  KIT_AA64_ACCESS(ROW, Ldrsh, "ld", "sh", 0x78800000, signed_half_access, rd)                   \
  KIT_AA64_ACCESS(ROW, Str, "st", "", 0xb8000000, access, rd)                                   \
  KIT_AA64_ACCESS(ROW, Ldr, "ld", "", 0xb8400000, access, rd)                                   \
  KIT_AA64_ACCESS(ROW, Ldrsw, "ld", "sw", 0xb8800000, signed_word_access, rd)                   \
  KIT_AA64_ACCESS(ROW, StrFloat, "st", "", 0x3c000000, float_access, fd)                        \
  KIT_AA64_ACCESS(ROW, LdrFloat, "ld", "", 0x3c400000, float_access, fd)                        \
  ROW(LdrLiteral, "ldr", 0x18000000, access, rd, label19)                                       \
  ROW(LdrswLiteral, "ldrsw", 0x98000000, signed_word_access, rd, label19)                       \
  ROW(LdrFloatLiteral, "ldr", 0x1c000000, float_pair, fd, label19)                              \
  ROW(Prfm, "prfm", 0xf9800000, prefetch_access, prefetch, base, scaled_offset)                 \
  ROW(PrfmIndexed, "prfm", 0xf8a00800, prefetch_access, prefetch, base, index, index_extension) \
  ROW(Prfum, "prfum", 0xf8800000, prefetch_access, prefetch, base, offset9)                     \
  KIT_AA64_PAIR(ROW, Stp, "stp", 0x28000000, integer, rd, ra)                                   \
  KIT_AA64_PAIR(ROW, Ldp, "ldp", 0x28400000, integer, rd, ra)                                   \
  KIT_AA64_PAIR(ROW, Ldpsw, "ldpsw", 0x68400000, signed_word_access, rd, ra)                    \
  KIT_AA64_PAIR(ROW, StpFloat, "stp", 0x2c000000, float_pair, fd, fa)                           \
  KIT_AA64_PAIR(ROW, LdpFloat, "ldp", 0x2c400000, float_pair, fd, fa)                           \
  KIT_AA64_ORDERED(ROW, Stxr, "stxr", 0x08007c00, wm, rd)                                       \
  KIT_AA64_ORDERED(ROW, Stlxr, "stlxr", 0x0800fc00, wm, rd)                                     \
  KIT_AA64_ORDERED(ROW, Ldxr, "ldxr", 0x085f7c00, rd)                                           \
  KIT_AA64_ORDERED(ROW, Ldaxr, "ldaxr", 0x085ffc00, rd)                                         \
  KIT_AA64_ORDERED(ROW, Stlr, "stlr", 0x089ffc00, rd)                                           \
  KIT_AA64_ORDERED(ROW, Ldar, "ldar", 0x08dffc00, rd)                                           \
  ROW(Stxp, "stxp", 0x88200000, access, wm, rd, ra, base)                                       \
  ROW(Stlxp, "stlxp", 0x88208000, access, wm, rd, ra, base)                                     \
  ROW(Ldxp, "ldxp", 0x887f0000, access, rd, ra, base, no_offset)                                \
  ROW(Ldaxp, "ldaxp", 0x887f8000, access, rd, ra, base, no_offset)

#define KIT_AA64_TO_INTEGER(ROW, name, mnemonic, bits, vector_bits)       \
  ROW(name, mnemonic, bits, conversion, rd, fn)                           \
  ROW(name##Scalar, mnemonic, (vector_bits) | 0x50000000, scalar, fd, fn) \
  ROW(name##Vector, mnemonic, vector_bits, float_vector, vd, vn)

#define KIT_AA64_FLOATS(ROW)                                                          \
  ROW(Fmov, "fmov", 0x1e204000, scalar, fd, fn)                                       \
  ROW(FmovImm, "fmov", 0x1e201000, scalar, fd, float8)                                \
  ROW(FmovToInteger, "fmov", 0x1e260000, transfer, rd, fn)                            \
  ROW(FmovFromInteger, "fmov", 0x1e270000, transfer, fd, rn)                          \
  ROW(FmovFromUpper, "fmov", 0x9eae0000, upper_half, rd, lane_n, lane_one)            \
  ROW(FmovToUpper, "fmov", 0x9eaf0000, upper_half, lane_d, lane_one, rn)              \
  ROW(Fabs, "fabs", 0x1e20c000, scalar, fd, fn)                                       \
  ROW(Fneg, "fneg", 0x1e214000, scalar, fd, fn)                                       \
  ROW(Fsqrt, "fsqrt", 0x1e21c000, scalar, fd, fn)                                     \
  ROW(FcvtToSingle, "fcvt", 0x1e224000, half_or_double, sd, fn)                       \
  ROW(FcvtToDouble, "fcvt", 0x1e22c000, half_or_single, dd, fn)                       \
  ROW(FcvtToHalf, "fcvt", 0x1e23c000, scalar, hd, fn)                                 \
  ROW(Frintn, "frintn", 0x1e244000, scalar, fd, fn)                                   \
  ROW(Frintp, "frintp", 0x1e24c000, scalar, fd, fn)                                   \
  ROW(Frintm, "frintm", 0x1e254000, scalar, fd, fn)                                   \
  ROW(Frintz, "frintz", 0x1e25c000, scalar, fd, fn)                                   \
  ROW(Frinta, "frinta", 0x1e264000, scalar, fd, fn)                                   \
  ROW(Frintx, "frintx", 0x1e274000, scalar, fd, fn)                                   \
  ROW(Frinti, "frinti", 0x1e27c000, scalar, fd, fn)                                   \
  ROW(Fmul, "fmul", 0x1e200800, scalar, fd, fn, fm)                                   \
  ROW(Fdiv, "fdiv", 0x1e201800, scalar, fd, fn, fm)                                   \
  ROW(Fadd, "fadd", 0x1e202800, scalar, fd, fn, fm)                                   \
  ROW(Fsub, "fsub", 0x1e203800, scalar, fd, fn, fm)                                   \
  ROW(Fmax, "fmax", 0x1e204800, scalar, fd, fn, fm)                                   \
  ROW(Fmin, "fmin", 0x1e205800, scalar, fd, fn, fm)                                   \
  ROW(Fmaxnm, "fmaxnm", 0x1e206800, scalar, fd, fn, fm)                               \
  ROW(Fminnm, "fminnm", 0x1e207800, scalar, fd, fn, fm)                               \
  ROW(Fnmul, "fnmul", 0x1e208800, scalar, fd, fn, fm)                                 \
  ROW(Fabd, "fabd", 0x7ea0d400, scalar, fd, fn, fm)                                   \
  ROW(Fmadd, "fmadd", 0x1f000000, scalar, fd, fn, fm, fa)                             \
  ROW(Fmsub, "fmsub", 0x1f008000, scalar, fd, fn, fm, fa)                             \
  ROW(Fnmadd, "fnmadd", 0x1f200000, scalar, fd, fn, fm, fa)                           \
  ROW(Fnmsub, "fnmsub", 0x1f208000, scalar, fd, fn, fm, fa)                           \
  ROW(Fcmp, "fcmp", 0x1e202000, scalar, fn, fm)                                       \
  ROW(FcmpZero, "fcmp", 0x1e202008, scalar, fn, float_zero)                           \
  ROW(Fcmpe, "fcmpe", 0x1e202010, scalar, fn, fm)                                     \
  ROW(FcmpeZero, "fcmpe", 0x1e202018, scalar, fn, float_zero)                         \
  ROW(Fccmp, "fccmp", 0x1e200400, scalar, fn, fm, flags, condition)                   \
  ROW(Fccmpe, "fccmpe", 0x1e200410, scalar, fn, fm, flags, condition)                 \
  ROW(Fcsel, "fcsel", 0x1e200c00, scalar, fd, fn, fm, condition)                      \
  KIT_AA64_TO_INTEGER(ROW, Fcvtns, "fcvtns", 0x1e200000, 0x0e21a800)                  \
  KIT_AA64_TO_INTEGER(ROW, Fcvtnu, "fcvtnu", 0x1e210000, 0x2e21a800)                  \
  KIT_AA64_TO_INTEGER(ROW, Fcvtas, "fcvtas", 0x1e240000, 0x0e21c800)                  \
  KIT_AA64_TO_INTEGER(ROW, Fcvtau, "fcvtau", 0x1e250000, 0x2e21c800)                  \
  KIT_AA64_TO_INTEGER(ROW, Fcvtps, "fcvtps", 0x1e280000, 0x0ea1a800)                  \
  KIT_AA64_TO_INTEGER(ROW, Fcvtpu, "fcvtpu", 0x1e290000, 0x2ea1a800)                  \
  KIT_AA64_TO_INTEGER(ROW, Fcvtms, "fcvtms", 0x1e300000, 0x0e21b800)                  \
  KIT_AA64_TO_INTEGER(ROW, Fcvtmu, "fcvtmu", 0x1e310000, 0x2e21b800)                  \
  KIT_AA64_TO_INTEGER(ROW, Fcvtzs, "fcvtzs", 0x1e380000, 0x0ea1b800)                  \
  KIT_AA64_TO_INTEGER(ROW, Fcvtzu, "fcvtzu", 0x1e390000, 0x2ea1b800)                  \
  ROW(Scvtf, "scvtf", 0x1e220000, conversion, fd, rn)                                 \
  ROW(Ucvtf, "ucvtf", 0x1e230000, conversion, fd, rn)                                 \
  ROW(ScvtfScalar, "scvtf", 0x5e21d800, scalar, fd, fn)                               \
  ROW(UcvtfScalar, "ucvtf", 0x7e21d800, scalar, fd, fn)                               \
  ROW(ScvtfFixed, "scvtf", 0x1e020000, conversion, fd, rn, fraction_bits)             \
  ROW(UcvtfFixed, "ucvtf", 0x1e030000, conversion, fd, rn, fraction_bits)             \
  ROW(FcvtzsFixed, "fcvtzs", 0x1e180000, conversion, rd, fn, fraction_bits)           \
  ROW(FcvtzuFixed, "fcvtzu", 0x1e190000, conversion, rd, fn, fraction_bits)           \
  ROW(ScvtfFixedScalar, "scvtf", 0x5f00e400, shifted_scalar, fd, fn, element_right)   \
  ROW(UcvtfFixedScalar, "ucvtf", 0x7f00e400, shifted_scalar, fd, fn, element_right)   \
  ROW(FcvtzsFixedScalar, "fcvtzs", 0x5f00fc00, shifted_scalar, fd, fn, element_right) \
  ROW(FcvtzuFixedScalar, "fcvtzu", 0x7f00fc00, shifted_scalar, fd, fn, element_right)

#define KIT_AA64_FORMS(ROW)       \
  KIT_AA64_ADDITIONS(ROW)         \
  KIT_AA64_LOGIC(ROW)             \
  KIT_AA64_BIT_FIELDS(ROW)        \
  KIT_AA64_PRODUCTS(ROW)          \
  KIT_AA64_CONDITIONALS(ROW)      \
  KIT_AA64_CONTROL(ROW)           \
  KIT_AA64_MEMORY(ROW)            \
  KIT_AA64_FLOATS(ROW)            \
  KIT_AA64_VECTORS(ROW)           \
  KIT_AA64_VECTOR_ARITHMETIC(ROW) \
  KIT_AA64_VECTOR_FLOATS(ROW)     \
  KIT_AA64_VECTOR_MEMORY(ROW)
