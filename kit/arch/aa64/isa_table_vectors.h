// The rows of isa_table.h for Advanced SIMD: what compilers write for scalar code, and for the
// loops that they vectorize.
#pragma once

/// An op on every lane, or on the one doubleword of a d register.
#define KIT_AA64_LANEWISE(ROW, name, mnemonic, bits)    \
  ROW(name##Vector, mnemonic, bits, vector, vd, vn, vm) \
  ROW(name##Scalar, mnemonic, (bits) | 0x50c00000, double_only, fd, fn, fm)

#define KIT_AA64_LANEWISE_UNARY(ROW, name, mnemonic, bits, ...)  \
  ROW(name##Vector, mnemonic, bits, vector, vd, vn, __VA_ARGS__) \
  ROW(name##Scalar, mnemonic, (bits) | 0x50c00000, double_only, fd, fn, __VA_ARGS__)

#define KIT_AA64_LANEWISE_SHIFT(ROW, name, mnemonic, bits, amount)  \
  ROW(name##Vector, mnemonic, bits, shifted_vector, vd, vn, amount) \
  ROW(name##Scalar, mnemonic, (bits) | 0x50400000, double_only, fd, fn, amount)

#define KIT_AA64_VECTORS(ROW)                                                              \
  ROW(MovVector, "mov", 0x0ea01c00, bytes, vd, vn_twice)                                   \
  ROW(AndVector, "and", 0x0e201c00, bytes, vd, vn, vm)                                     \
  ROW(BicVector, "bic", 0x0e601c00, bytes, vd, vn, vm)                                     \
  ROW(OrrVector, "orr", 0x0ea01c00, bytes, vd, vn, vm)                                     \
  ROW(OrnVector, "orn", 0x0ee01c00, bytes, vd, vn, vm)                                     \
  ROW(EorVector, "eor", 0x2e201c00, bytes, vd, vn, vm)                                     \
  ROW(Bsl, "bsl", 0x2e601c00, bytes, vd, vn, vm)                                           \
  ROW(Bit, "bit", 0x2ea01c00, bytes, vd, vn, vm)                                           \
  ROW(Bif, "bif", 0x2ee01c00, bytes, vd, vn, vm)                                           \
  ROW(MvnVector, "mvn", 0x2e205800, bytes, vd, vn)                                         \
  ROW(NotVector, "not", 0x2e205800, bytes, vd, vn)                                         \
  ROW(Cnt, "cnt", 0x0e205800, bytes, vd, vn)                                               \
  ROW(Ext, "ext", 0x6e000000, sixteen_bytes, vd, vn, vm, imm4)                             \
  ROW(Addv, "addv", 0x0e31b800, across, fd, vn)                                            \
  ROW(Uaddlv, "uaddlv", 0x2e303800, across, wide_fd, vn)                                   \
  ROW(MoviBytes, "movi", 0x0f00e400, bytes, vd, imm8)                                      \
  ROW(MoviHalves, "movi", 0x0f008400, halves, vd, imm8, lsl8_halves)                       \
  ROW(MoviWords, "movi", 0x0f000400, words, vd, imm8, lsl8_words)                          \
  ROW(MoviOnes, "movi", 0x0f00c400, words, vd, imm8, msl)                                  \
  ROW(MoviScalar, "movi", 0x2f00e400, double_only, fd, byte_mask)                          \
  ROW(MoviDoubles, "movi", 0x6f00e400, doubles, vd, byte_mask)                             \
  ROW(MvniHalves, "mvni", 0x2f008400, halves, vd, imm8, lsl8_halves)                       \
  ROW(MvniWords, "mvni", 0x2f000400, words, vd, imm8, lsl8_words)                          \
  ROW(MvniOnes, "mvni", 0x2f00c400, words, vd, imm8, msl)                                  \
  ROW(OrrHalves, "orr", 0x0f009400, halves, vd, imm8, lsl8_halves)                         \
  ROW(OrrWords, "orr", 0x0f001400, words, vd, imm8, lsl8_words)                            \
  ROW(BicHalves, "bic", 0x2f009400, halves, vd, imm8, lsl8_halves)                         \
  ROW(BicWords, "bic", 0x2f001400, words, vd, imm8, lsl8_words)                            \
  ROW(FmovWords, "fmov", 0x0f00f400, words, vd, vector_float8)                             \
  ROW(FmovDoubles, "fmov", 0x6f00f400, doubles, vd, vector_float8)                         \
  ROW(MovToLane, "mov", 0x4e001c00, element, lane_d, lane_index, rn)                       \
  ROW(MovLanes, "mov", 0x6e000400, element, lane_d, lane_index, lane_n, source_lane_index) \
  ROW(MovFromLane, "mov", 0x0e003c00, wide_element, rd, lane_n, lane_index)                \
  ROW(MovLaneToScalar, "mov", 0x5e000400, element, fd, lane_n, lane_index)                 \
  ROW(Ins, "ins", 0x4e001c00, element, lane_d, lane_index, rn)                             \
  ROW(InsLane, "ins", 0x6e000400, element, lane_d, lane_index, lane_n, source_lane_index)  \
  ROW(Umov, "umov", 0x0e003c00, unsigned_element, rd, lane_n, lane_index)                  \
  ROW(Smov, "smov", 0x0e002c00, signed_element, rd, lane_n, lane_index)                    \
  ROW(DupScalar, "dup", 0x5e000400, element, fd, lane_n, lane_index)                       \
  ROW(DupLane, "dup", 0x0e000400, replicated, vd, lane_n, lane_index)                      \
  ROW(Dup, "dup", 0x0e000c00, replicated, vd, rn)                                          \
  KIT_AA64_LANEWISE(ROW, Add, "add", 0x0e208400)                                           \
  KIT_AA64_LANEWISE(ROW, Sub, "sub", 0x2e208400)                                           \
  KIT_AA64_LANEWISE(ROW, Sshl, "sshl", 0x0e204400)                                         \
  KIT_AA64_LANEWISE(ROW, Ushl, "ushl", 0x2e204400)                                         \
  KIT_AA64_LANEWISE(ROW, Cmeq, "cmeq", 0x2e208c00)                                         \
  KIT_AA64_LANEWISE(ROW, Cmtst, "cmtst", 0x0e208c00)                                       \
  KIT_AA64_LANEWISE(ROW, Cmgt, "cmgt", 0x0e203400)                                         \
  KIT_AA64_LANEWISE(ROW, Cmge, "cmge", 0x0e203c00)                                         \
  KIT_AA64_LANEWISE(ROW, Cmhi, "cmhi", 0x2e203400)                                         \
  KIT_AA64_LANEWISE(ROW, Cmhs, "cmhs", 0x2e203c00)                                         \
  KIT_AA64_LANEWISE_UNARY(ROW, Abs, "abs", 0x0e20b800, {})                                 \
  KIT_AA64_LANEWISE_UNARY(ROW, Neg, "neg", 0x2e20b800, {})                                 \
  KIT_AA64_LANEWISE_UNARY(ROW, CmeqZero, "cmeq", 0x0e209800, zero)                         \
  KIT_AA64_LANEWISE_UNARY(ROW, CmgtZero, "cmgt", 0x0e208800, zero)                         \
  KIT_AA64_LANEWISE_UNARY(ROW, CmgeZero, "cmge", 0x2e208800, zero)                         \
  KIT_AA64_LANEWISE_UNARY(ROW, CmltZero, "cmlt", 0x0e20a800, zero)                         \
  KIT_AA64_LANEWISE_UNARY(ROW, CmleZero, "cmle", 0x2e209800, zero)                         \
  KIT_AA64_LANEWISE_SHIFT(ROW, Shl, "shl", 0x0f005400, element_left)                       \
  KIT_AA64_LANEWISE_SHIFT(ROW, Sli, "sli", 0x2f005400, element_left)                       \
  KIT_AA64_LANEWISE_SHIFT(ROW, Sshr, "sshr", 0x0f000400, element_right)                    \
  KIT_AA64_LANEWISE_SHIFT(ROW, Ushr, "ushr", 0x2f000400, element_right)                    \
  KIT_AA64_LANEWISE_SHIFT(ROW, Ssra, "ssra", 0x0f001400, element_right)                    \
  KIT_AA64_LANEWISE_SHIFT(ROW, Usra, "usra", 0x2f001400, element_right)                    \
  ROW(FaddVector, "fadd", 0x0e20d400, float_vector, vd, vn, vm)                            \
  ROW(FsubVector, "fsub", 0x0ea0d400, float_vector, vd, vn, vm)                            \
  ROW(FmulVector, "fmul", 0x2e20dc00, float_vector, vd, vn, vm)                            \
  ROW(FdivVector, "fdiv", 0x2e20fc00, float_vector, vd, vn, vm)                            \
  ROW(FabsVector, "fabs", 0x0ea0f800, float_vector, vd, vn)                                \
  ROW(FnegVector, "fneg", 0x2ea0f800, float_vector, vd, vn)

/// An op that widens or narrows. The second row takes or fills the upper half of the narrow vector.
#define KIT_AA64_BOTH_HALVES(ROW, name, mnemonic, bits, sizes, ...) \
  ROW(name##Low, mnemonic, bits, low_##sizes, __VA_ARGS__)          \
  ROW(name##High, mnemonic "2", bits, high_##sizes, __VA_ARGS__)

#define KIT_AA64_VECTOR_ARITHMETIC(ROW)                                                     \
  ROW(MulVector, "mul", 0x0e209c00, narrow, vd, vn, vm)                                     \
  ROW(MlaVector, "mla", 0x0e209400, narrow, vd, vn, vm)                                     \
  ROW(MlsVector, "mls", 0x2e209400, narrow, vd, vn, vm)                                     \
  ROW(SmaxVector, "smax", 0x0e206400, narrow, vd, vn, vm)                                   \
  ROW(SminVector, "smin", 0x0e206c00, narrow, vd, vn, vm)                                   \
  ROW(UmaxVector, "umax", 0x2e206400, narrow, vd, vn, vm)                                   \
  ROW(UminVector, "umin", 0x2e206c00, narrow, vd, vn, vm)                                   \
  ROW(SabdVector, "sabd", 0x0e207400, narrow, vd, vn, vm)                                   \
  ROW(UabdVector, "uabd", 0x2e207400, narrow, vd, vn, vm)                                   \
  ROW(SabaVector, "saba", 0x0e207c00, narrow, vd, vn, vm)                                   \
  ROW(UabaVector, "uaba", 0x2e207c00, narrow, vd, vn, vm)                                   \
  ROW(ShaddVector, "shadd", 0x0e200400, narrow, vd, vn, vm)                                 \
  ROW(UhaddVector, "uhadd", 0x2e200400, narrow, vd, vn, vm)                                 \
  ROW(SrhaddVector, "srhadd", 0x0e201400, narrow, vd, vn, vm)                               \
  ROW(UrhaddVector, "urhadd", 0x2e201400, narrow, vd, vn, vm)                               \
  ROW(SmaxpVector, "smaxp", 0x0e20a400, narrow, vd, vn, vm)                                 \
  ROW(SminpVector, "sminp", 0x0e20ac00, narrow, vd, vn, vm)                                 \
  ROW(UmaxpVector, "umaxp", 0x2e20a400, narrow, vd, vn, vm)                                 \
  ROW(UminpVector, "uminp", 0x2e20ac00, narrow, vd, vn, vm)                                 \
  ROW(AddpVector, "addp", 0x0e20bc00, vector, vd, vn, vm)                                   \
  ROW(SqaddVector, "sqadd", 0x0e200c00, vector, vd, vn, vm)                                 \
  ROW(UqaddVector, "uqadd", 0x2e200c00, vector, vd, vn, vm)                                 \
  ROW(SqsubVector, "sqsub", 0x0e202c00, vector, vd, vn, vm)                                 \
  ROW(UqsubVector, "uqsub", 0x2e202c00, vector, vd, vn, vm)                                 \
  ROW(Uzp1Vector, "uzp1", 0x0e001800, vector, vd, vn, vm)                                   \
  ROW(Uzp2Vector, "uzp2", 0x0e005800, vector, vd, vn, vm)                                   \
  ROW(Trn1Vector, "trn1", 0x0e002800, vector, vd, vn, vm)                                   \
  ROW(Trn2Vector, "trn2", 0x0e006800, vector, vd, vn, vm)                                   \
  ROW(Zip1Vector, "zip1", 0x0e003800, vector, vd, vn, vm)                                   \
  ROW(Zip2Vector, "zip2", 0x0e007800, vector, vd, vn, vm)                                   \
  ROW(MulByLane, "mul", 0x0f808000, words, vd, vn, lane_m, factor_index)                    \
  ROW(MlaByLane, "mla", 0x2f800000, words, vd, vn, lane_m, factor_index)                    \
  ROW(MlsByLane, "mls", 0x2f804000, words, vd, vn, lane_m, factor_index)                    \
  ROW(Smaxv, "smaxv", 0x0e30a800, across, fd, vn)                                           \
  ROW(Sminv, "sminv", 0x0e31a800, across, fd, vn)                                           \
  ROW(Umaxv, "umaxv", 0x2e30a800, across, fd, vn)                                           \
  ROW(Uminv, "uminv", 0x2e31a800, across, fd, vn)                                           \
  ROW(Saddlv, "saddlv", 0x0e303800, across, wide_fd, vn)                                    \
  ROW(AddpScalar, "addp", 0x5ef1b800, doubles, fd, vn)                                      \
  ROW(Rev64Vector, "rev64", 0x0e200800, narrow, vd, vn)                                     \
  ROW(ClzVector, "clz", 0x2e204800, narrow, vd, vn)                                         \
  ROW(ClsVector, "cls", 0x0e204800, narrow, vd, vn)                                         \
  ROW(Rev32Bytes, "rev32", 0x2e200800, bytes, vd, vn)                                       \
  ROW(Rev32Halves, "rev32", 0x2e600800, halves, vd, vn)                                     \
  ROW(Rev16Vector, "rev16", 0x0e201800, bytes, vd, vn)                                      \
  ROW(RbitVector, "rbit", 0x2e605800, bytes, vd, vn)                                        \
  ROW(ExtHalf, "ext", 0x2e000000, eight_bytes, vd, vn, vm, imm3)                            \
  ROW(Saddlp, "saddlp", 0x0e202800, narrow, paired_vd, vn)                                  \
  ROW(Uaddlp, "uaddlp", 0x2e202800, narrow, paired_vd, vn)                                  \
  ROW(Sadalp, "sadalp", 0x0e206800, narrow, paired_vd, vn)                                  \
  ROW(Uadalp, "uadalp", 0x2e206800, narrow, paired_vd, vn)                                  \
  ROW(Tbl1, "tbl", 0x0e000000, bytes, vd, table(1), vm)                                     \
  ROW(Tbl2, "tbl", 0x0e002000, bytes, vd, table(2), vm)                                     \
  ROW(Tbl3, "tbl", 0x0e004000, bytes, vd, table(3), vm)                                     \
  ROW(Tbl4, "tbl", 0x0e006000, bytes, vd, table(4), vm)                                     \
  KIT_AA64_BOTH_HALVES(ROW, Saddl, "saddl", 0x0e200000, half, wide_vd, vn, vm)              \
  KIT_AA64_BOTH_HALVES(ROW, Uaddl, "uaddl", 0x2e200000, half, wide_vd, vn, vm)              \
  KIT_AA64_BOTH_HALVES(ROW, Ssubl, "ssubl", 0x0e202000, half, wide_vd, vn, vm)              \
  KIT_AA64_BOTH_HALVES(ROW, Usubl, "usubl", 0x2e202000, half, wide_vd, vn, vm)              \
  KIT_AA64_BOTH_HALVES(ROW, Smull, "smull", 0x0e20c000, half, wide_vd, vn, vm)              \
  KIT_AA64_BOTH_HALVES(ROW, Umull, "umull", 0x2e20c000, half, wide_vd, vn, vm)              \
  KIT_AA64_BOTH_HALVES(ROW, Smlal, "smlal", 0x0e208000, half, wide_vd, vn, vm)              \
  KIT_AA64_BOTH_HALVES(ROW, Umlal, "umlal", 0x2e208000, half, wide_vd, vn, vm)              \
  KIT_AA64_BOTH_HALVES(ROW, Smlsl, "smlsl", 0x0e20a000, half, wide_vd, vn, vm)              \
  KIT_AA64_BOTH_HALVES(ROW, Umlsl, "umlsl", 0x2e20a000, half, wide_vd, vn, vm)              \
  KIT_AA64_BOTH_HALVES(ROW, Sabdl, "sabdl", 0x0e207000, half, wide_vd, vn, vm)              \
  KIT_AA64_BOTH_HALVES(ROW, Uabdl, "uabdl", 0x2e207000, half, wide_vd, vn, vm)              \
  KIT_AA64_BOTH_HALVES(ROW, Sabal, "sabal", 0x0e205000, half, wide_vd, vn, vm)              \
  KIT_AA64_BOTH_HALVES(ROW, Uabal, "uabal", 0x2e205000, half, wide_vd, vn, vm)              \
  KIT_AA64_BOTH_HALVES(ROW, Saddw, "saddw", 0x0e201000, half, wide_vd, wide_vn, vm)         \
  KIT_AA64_BOTH_HALVES(ROW, Uaddw, "uaddw", 0x2e201000, half, wide_vd, wide_vn, vm)         \
  KIT_AA64_BOTH_HALVES(ROW, Ssubw, "ssubw", 0x0e203000, half, wide_vd, wide_vn, vm)         \
  KIT_AA64_BOTH_HALVES(ROW, Usubw, "usubw", 0x2e203000, half, wide_vd, wide_vn, vm)         \
  KIT_AA64_BOTH_HALVES(ROW, Addhn, "addhn", 0x0e204000, half, vd, wide_vn, wide_vm)         \
  KIT_AA64_BOTH_HALVES(ROW, Subhn, "subhn", 0x0e206000, half, vd, wide_vn, wide_vm)         \
  KIT_AA64_BOTH_HALVES(ROW, Xtn, "xtn", 0x0e212800, half, vd, wide_vn)                      \
  KIT_AA64_BOTH_HALVES(ROW, Shll, "shll", 0x2e213800, half, wide_vd, vn, element_width)     \
  KIT_AA64_BOTH_HALVES(ROW, Sxtl, "sxtl", 0x0f00a400, shifted, wide_vd, vn)                 \
  KIT_AA64_BOTH_HALVES(ROW, Uxtl, "uxtl", 0x2f00a400, shifted, wide_vd, vn)                 \
  KIT_AA64_BOTH_HALVES(ROW, Sshll, "sshll", 0x0f00a400, shifted, wide_vd, vn, element_left) \
  KIT_AA64_BOTH_HALVES(ROW, Ushll, "ushll", 0x2f00a400, shifted, wide_vd, vn, element_left) \
  KIT_AA64_BOTH_HALVES(ROW, Shrn, "shrn", 0x0f008400, shifted, vd, wide_vn, element_right)

#define KIT_AA64_VECTOR_FLOATS(ROW)                                               \
  ROW(FmlaVector, "fmla", 0x0e20cc00, float_vector, vd, vn, vm)                   \
  ROW(FmlsVector, "fmls", 0x0ea0cc00, float_vector, vd, vn, vm)                   \
  ROW(FabdVector, "fabd", 0x2ea0d400, float_vector, vd, vn, vm)                   \
  ROW(FaddpVector, "faddp", 0x2e20d400, float_vector, vd, vn, vm)                 \
  ROW(FmaxnmVector, "fmaxnm", 0x0e20c400, float_vector, vd, vn, vm)               \
  ROW(FminnmVector, "fminnm", 0x0ea0c400, float_vector, vd, vn, vm)               \
  ROW(FcmeqVector, "fcmeq", 0x0e20e400, float_vector, vd, vn, vm)                 \
  ROW(FcmgeVector, "fcmge", 0x2e20e400, float_vector, vd, vn, vm)                 \
  ROW(FcmgtVector, "fcmgt", 0x2ea0e400, float_vector, vd, vn, vm)                 \
  ROW(FsqrtVector, "fsqrt", 0x2ea1f800, float_vector, vd, vn)                     \
  ROW(ScvtfVector, "scvtf", 0x0e21d800, float_vector, vd, vn)                     \
  ROW(UcvtfVector, "ucvtf", 0x2e21d800, float_vector, vd, vn)                     \
  ROW(FrintnVector, "frintn", 0x0e218800, float_vector, vd, vn)                   \
  ROW(FrintmVector, "frintm", 0x0e219800, float_vector, vd, vn)                   \
  ROW(FrintpVector, "frintp", 0x0ea18800, float_vector, vd, vn)                   \
  ROW(FrintzVector, "frintz", 0x0ea19800, float_vector, vd, vn)                   \
  ROW(FrintaVector, "frinta", 0x2e218800, float_vector, vd, vn)                   \
  ROW(FrintxVector, "frintx", 0x2e219800, float_vector, vd, vn)                   \
  ROW(FrintiVector, "frinti", 0x2ea19800, float_vector, vd, vn)                   \
  ROW(FcmeqZero, "fcmeq", 0x0ea0d800, float_vector, vd, vn, float_zero)           \
  ROW(FcmgeZero, "fcmge", 0x2ea0c800, float_vector, vd, vn, float_zero)           \
  ROW(FcmgtZero, "fcmgt", 0x0ea0c800, float_vector, vd, vn, float_zero)           \
  ROW(FcmleZero, "fcmle", 0x2ea0d800, float_vector, vd, vn, float_zero)           \
  ROW(FcmltZero, "fcmlt", 0x0ea0e800, float_vector, vd, vn, float_zero)           \
  ROW(FmulByLane, "fmul", 0x0f809000, float_vector, vd, vn, lane_m, factor_index) \
  ROW(FmulScalarByLane, "fmul", 0x5f809000, scalar, fd, fn, lane_m, factor_index) \
  ROW(FmlaByLane, "fmla", 0x0f801000, float_vector, vd, vn, lane_m, factor_index) \
  ROW(FmlaScalarByLane, "fmla", 0x5f801000, scalar, fd, fn, lane_m, factor_index) \
  ROW(FmlsByLane, "fmls", 0x0f805000, float_vector, vd, vn, lane_m, factor_index) \
  ROW(FmlsScalarByLane, "fmls", 0x5f805000, scalar, fd, fn, lane_m, factor_index) \
  ROW(FaddpScalar, "faddp", 0x7e30d800, two_floats, fd, vn)                       \
  KIT_AA64_BOTH_HALVES(ROW, Fcvtl, "fcvtl", 0x0e617800, singles, wide_vd, vn)     \
  KIT_AA64_BOTH_HALVES(ROW, Fcvtn, "fcvtn", 0x0e616800, singles, vd, wide_vn)

/// A load or store of `count` registers, which may then step its base.
#define KIT_AA64_LIST_ACCESS(ROW, name, mnemonic, bits, sizes, count, ...)              \
  ROW(name, mnemonic, bits, sizes, __VA_ARGS__, base, no_offset)                        \
  ROW(name##Post, mnemonic, (bits) | 0x009f0000, sizes, __VA_ARGS__, base, past(count)) \
  ROW(name##PostIndex, mnemonic, (bits) | 0x00800000, sizes, __VA_ARGS__, base, post_index)

#define KIT_AA64_VECTOR_MEMORY(ROW)                                                             \
  KIT_AA64_LIST_ACCESS(ROW, St1Of1, "st1", 0x0c007000, whole, 1, list(1))                       \
  KIT_AA64_LIST_ACCESS(ROW, St1Of2, "st1", 0x0c00a000, whole, 2, list(2))                       \
  KIT_AA64_LIST_ACCESS(ROW, St1Of3, "st1", 0x0c006000, whole, 3, list(3))                       \
  KIT_AA64_LIST_ACCESS(ROW, St1Of4, "st1", 0x0c002000, whole, 4, list(4))                       \
  KIT_AA64_LIST_ACCESS(ROW, St2, "st2", 0x0c008000, whole, 2, list(2))                          \
  KIT_AA64_LIST_ACCESS(ROW, St3, "st3", 0x0c004000, whole, 3, list(3))                          \
  KIT_AA64_LIST_ACCESS(ROW, St4, "st4", 0x0c000000, whole, 4, list(4))                          \
  KIT_AA64_LIST_ACCESS(ROW, St1Lane, "st1", 0x0d000000, one_lane, 1, listed_lane, listed_index) \
  KIT_AA64_LIST_ACCESS(ROW, Ld1Of1, "ld1", 0x0c407000, whole, 1, list(1))                       \
  KIT_AA64_LIST_ACCESS(ROW, Ld1Of2, "ld1", 0x0c40a000, whole, 2, list(2))                       \
  KIT_AA64_LIST_ACCESS(ROW, Ld1Of3, "ld1", 0x0c406000, whole, 3, list(3))                       \
  KIT_AA64_LIST_ACCESS(ROW, Ld1Of4, "ld1", 0x0c402000, whole, 4, list(4))                       \
  KIT_AA64_LIST_ACCESS(ROW, Ld2, "ld2", 0x0c408000, whole, 2, list(2))                          \
  KIT_AA64_LIST_ACCESS(ROW, Ld3, "ld3", 0x0c404000, whole, 3, list(3))                          \
  KIT_AA64_LIST_ACCESS(ROW, Ld4, "ld4", 0x0c400000, whole, 4, list(4))                          \
  KIT_AA64_LIST_ACCESS(ROW, Ld1Lane, "ld1", 0x0d400000, one_lane, 1, listed_lane, listed_index) \
  KIT_AA64_LIST_ACCESS(ROW, Ld1r, "ld1r", 0x0d40c000, spread, 1, list(1))
