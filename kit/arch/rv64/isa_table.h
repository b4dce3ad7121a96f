// Every instruction of RV64GC that user code can run. The operands are named in isa_operands.h,
// and all the bits that they do not fill are fixed. The decoder takes the first row that fits.
#pragma once

// Columns: name, mnemonic, fixed bits, operands.
#define KIT_RV64_INTEGER_FORMS(ROW)                      \
  ROW(Lui, "lui", 0x00000037, rd, upper)                 \
  ROW(Auipc, "auipc", 0x00000017, rd, upper)             \
  ROW(Jal, "jal", 0x0000006f, rd, jump_target)           \
  ROW(Jalr, "jalr", 0x00000067, rd, load_offset, base)   \
  ROW(Beq, "beq", 0x00000063, rs1, rs2, branch_target)   \
  ROW(Bne, "bne", 0x00001063, rs1, rs2, branch_target)   \
  ROW(Blt, "blt", 0x00004063, rs1, rs2, branch_target)   \
  ROW(Bge, "bge", 0x00005063, rs1, rs2, branch_target)   \
  ROW(Bltu, "bltu", 0x00006063, rs1, rs2, branch_target) \
  ROW(Bgeu, "bgeu", 0x00007063, rs1, rs2, branch_target) \
  ROW(Lb, "lb", 0x00000003, rd, load_offset, base)       \
  ROW(Lh, "lh", 0x00001003, rd, load_offset, base)       \
  ROW(Lw, "lw", 0x00002003, rd, load_offset, base)       \
  ROW(Ld, "ld", 0x00003003, rd, load_offset, base)       \
  ROW(Lbu, "lbu", 0x00004003, rd, load_offset, base)     \
  ROW(Lhu, "lhu", 0x00005003, rd, load_offset, base)     \
  ROW(Lwu, "lwu", 0x00006003, rd, load_offset, base)     \
  ROW(Sb, "sb", 0x00000023, rs2, store_offset, base)     \
  ROW(Sh, "sh", 0x00001023, rs2, store_offset, base)     \
  ROW(Sw, "sw", 0x00002023, rs2, store_offset, base)     \
  ROW(Sd, "sd", 0x00003023, rs2, store_offset, base)     \
  ROW(Addi, "addi", 0x00000013, rd, rs1, signed12)       \
  ROW(Slti, "slti", 0x00002013, rd, rs1, signed12)       \
  ROW(Sltiu, "sltiu", 0x00003013, rd, rs1, signed12)     \
  ROW(Xori, "xori", 0x00004013, rd, rs1, signed12)       \
  ROW(Ori, "ori", 0x00006013, rd, rs1, signed12)         \
  ROW(Andi, "andi", 0x00007013, rd, rs1, signed12)       \
  ROW(Slli, "slli", 0x00001013, rd, rs1, count6)         \
  ROW(Srli, "srli", 0x00005013, rd, rs1, count6)         \
  ROW(Srai, "srai", 0x40005013, rd, rs1, count6)         \
  ROW(Addiw, "addiw", 0x0000001b, rd, rs1, signed12)     \
  ROW(Slliw, "slliw", 0x0000101b, rd, rs1, count5)       \
  ROW(Srliw, "srliw", 0x0000501b, rd, rs1, count5)       \
  ROW(Sraiw, "sraiw", 0x4000501b, rd, rs1, count5)       \
  ROW(Add, "add", 0x00000033, rd, rs1, rs2)              \
  ROW(Sub, "sub", 0x40000033, rd, rs1, rs2)              \
  ROW(Sll, "sll", 0x00001033, rd, rs1, rs2)              \
  ROW(Slt, "slt", 0x00002033, rd, rs1, rs2)              \
  ROW(Sltu, "sltu", 0x00003033, rd, rs1, rs2)            \
  ROW(Xor, "xor", 0x00004033, rd, rs1, rs2)              \
  ROW(Srl, "srl", 0x00005033, rd, rs1, rs2)              \
  ROW(Sra, "sra", 0x40005033, rd, rs1, rs2)              \
  ROW(Or, "or", 0x00006033, rd, rs1, rs2)                \
  ROW(And, "and", 0x00007033, rd, rs1, rs2)              \
  ROW(Addw, "addw", 0x0000003b, rd, rs1, rs2)            \
  ROW(Subw, "subw", 0x4000003b, rd, rs1, rs2)            \
  ROW(Sllw, "sllw", 0x0000103b, rd, rs1, rs2)            \
  ROW(Srlw, "srlw", 0x0000503b, rd, rs1, rs2)            \
  ROW(Sraw, "sraw", 0x4000503b, rd, rs1, rs2)            \
  ROW(Mul, "mul", 0x02000033, rd, rs1, rs2)              \
  ROW(Mulh, "mulh", 0x02001033, rd, rs1, rs2)            \
  ROW(Mulhsu, "mulhsu", 0x02002033, rd, rs1, rs2)        \
  ROW(Mulhu, "mulhu", 0x02003033, rd, rs1, rs2)          \
  ROW(Div, "div", 0x02004033, rd, rs1, rs2)              \
  ROW(Divu, "divu", 0x02005033, rd, rs1, rs2)            \
  ROW(Rem, "rem", 0x02006033, rd, rs1, rs2)              \
  ROW(Remu, "remu", 0x02007033, rd, rs1, rs2)            \
  ROW(Mulw, "mulw", 0x0200003b, rd, rs1, rs2)            \
  ROW(Divw, "divw", 0x0200403b, rd, rs1, rs2)            \
  ROW(Divuw, "divuw", 0x0200503b, rd, rs1, rs2)          \
  ROW(Remw, "remw", 0x0200603b, rd, rs1, rs2)            \
  ROW(Remuw, "remuw", 0x0200703b, rd, rs1, rs2)

#define KIT_RV64_SYSTEM_FORMS(ROW)                                            \
  ROW(FenceTso, "fence.tso", 0x8330000f, no_operand)                          \
  ROW(Fence, "fence", 0x0000000f, predecessors, successors, ignored_by_fence) \
  ROW(FenceI, "fence.i", 0x0000100f, ignored_by_fence_i)                      \
  ROW(Ecall, "ecall", 0x00000073, no_operand)                                 \
  ROW(Ebreak, "ebreak", 0x00100073, no_operand)                               \
  /* Always illegal: it writes to a counter. */                               \
  ROW(Unimp, "unimp", 0xc0001073, no_operand)                                 \
  ROW(Csrrw, "csrrw", 0x00001073, rd, csr, rs1)                               \
  ROW(Csrrs, "csrrs", 0x00002073, rd, csr, rs1)                               \
  ROW(Csrrc, "csrrc", 0x00003073, rd, csr, rs1)                               \
  ROW(Csrrwi, "csrrwi", 0x00005073, rd, csr, unsigned5)                       \
  ROW(Csrrsi, "csrrsi", 0x00006073, rd, csr, unsigned5)                       \
  ROW(Csrrci, "csrrci", 0x00007073, rd, csr, unsigned5)

// Once for words and once for doublewords.
#define KIT_RV64_ATOMIC_FORMS(ROW, W, w, width)                                   \
  ROW(Lr##W, "lr." w, 0x1000002f | (width), ordering, rd, pointer)                \
  ROW(Sc##W, "sc." w, 0x1800002f | (width), ordering, rd, rs2, pointer)           \
  ROW(Amoswap##W, "amoswap." w, 0x0800002f | (width), ordering, rd, rs2, pointer) \
  ROW(Amoadd##W, "amoadd." w, 0x0000002f | (width), ordering, rd, rs2, pointer)   \
  ROW(Amoxor##W, "amoxor." w, 0x2000002f | (width), ordering, rd, rs2, pointer)   \
  ROW(Amoand##W, "amoand." w, 0x6000002f | (width), ordering, rd, rs2, pointer)   \
  ROW(Amoor##W, "amoor." w, 0x4000002f | (width), ordering, rd, rs2, pointer)     \
  ROW(Amomin##W, "amomin." w, 0x8000002f | (width), ordering, rd, rs2, pointer)   \
  ROW(Amomax##W, "amomax." w, 0xa000002f | (width), ordering, rd, rs2, pointer)   \
  ROW(Amominu##W, "amominu." w, 0xc000002f | (width), ordering, rd, rs2, pointer) \
  ROW(Amomaxu##W, "amomaxu." w, 0xe000002f | (width), ordering, rd, rs2, pointer)

// Once for singles and once for doubles. `w` names the integer of the same size, and
// `word_rounding` is the operand of a conversion from 32 bits.
#define KIT_RV64_FLOAT_FORMS(ROW, S, s, w, format, width, word_rounding)           \
  ROW(Fload##S, "fl" w, 0x00000007 | (width), fd, load_offset, base)               \
  ROW(Fstore##S, "fs" w, 0x00000027 | (width), fs2, store_offset, base)            \
  ROW(Fmadd##S, "fmadd." s, 0x00000043 | (format), fd, fs1, fs2, fs3, rounding)    \
  ROW(Fmsub##S, "fmsub." s, 0x00000047 | (format), fd, fs1, fs2, fs3, rounding)    \
  ROW(Fnmsub##S, "fnmsub." s, 0x0000004b | (format), fd, fs1, fs2, fs3, rounding)  \
  ROW(Fnmadd##S, "fnmadd." s, 0x0000004f | (format), fd, fs1, fs2, fs3, rounding)  \
  ROW(Fadd##S, "fadd." s, 0x00000053 | (format), fd, fs1, fs2, rounding)           \
  ROW(Fsub##S, "fsub." s, 0x08000053 | (format), fd, fs1, fs2, rounding)           \
  ROW(Fmul##S, "fmul." s, 0x10000053 | (format), fd, fs1, fs2, rounding)           \
  ROW(Fdiv##S, "fdiv." s, 0x18000053 | (format), fd, fs1, fs2, rounding)           \
  ROW(Fsqrt##S, "fsqrt." s, 0x58000053 | (format), fd, fs1, rounding)              \
  ROW(Fsgnj##S, "fsgnj." s, 0x20000053 | (format), fd, fs1, fs2)                   \
  ROW(Fsgnjn##S, "fsgnjn." s, 0x20001053 | (format), fd, fs1, fs2)                 \
  ROW(Fsgnjx##S, "fsgnjx." s, 0x20002053 | (format), fd, fs1, fs2)                 \
  ROW(Fmin##S, "fmin." s, 0x28000053 | (format), fd, fs1, fs2)                     \
  ROW(Fmax##S, "fmax." s, 0x28001053 | (format), fd, fs1, fs2)                     \
  ROW(Fle##S, "fle." s, 0xa0000053 | (format), rd, fs1, fs2)                       \
  ROW(Flt##S, "flt." s, 0xa0001053 | (format), rd, fs1, fs2)                       \
  ROW(Feq##S, "feq." s, 0xa0002053 | (format), rd, fs1, fs2)                       \
  ROW(Fclass##S, "fclass." s, 0xe0001053 | (format), rd, fs1)                      \
  ROW(FmvX##S, "fmv.x." w, 0xe0000053 | (format), rd, fs1)                         \
  ROW(Fmv##S##X, "fmv." w ".x", 0xf0000053 | (format), fd, rs1)                    \
  ROW(FcvtW##S, "fcvt.w." s, 0xc0000053 | (format), rd, fs1, rounding)             \
  ROW(FcvtWu##S, "fcvt.wu." s, 0xc0100053 | (format), rd, fs1, rounding)           \
  ROW(FcvtL##S, "fcvt.l." s, 0xc0200053 | (format), rd, fs1, rounding)             \
  ROW(FcvtLu##S, "fcvt.lu." s, 0xc0300053 | (format), rd, fs1, rounding)           \
  ROW(Fcvt##S##W, "fcvt." s ".w", 0xd0000053 | (format), fd, rs1, word_rounding)   \
  ROW(Fcvt##S##Wu, "fcvt." s ".wu", 0xd0100053 | (format), fd, rs1, word_rounding) \
  ROW(Fcvt##S##L, "fcvt." s ".l", 0xd0200053 | (format), fd, rs1, rounding)        \
  ROW(Fcvt##S##Lu, "fcvt." s ".lu", 0xd0300053 | (format), fd, rs1, rounding)

#define KIT_RV64_FORMS(ROW)                                            \
  KIT_RV64_INTEGER_FORMS(ROW)                                          \
  KIT_RV64_SYSTEM_FORMS(ROW)                                           \
  KIT_RV64_ATOMIC_FORMS(ROW, W, "w", 0x2000)                           \
  KIT_RV64_ATOMIC_FORMS(ROW, D, "d", 0x3000)                           \
  KIT_RV64_FLOAT_FORMS(ROW, S, "s", "w", 0x00000000, 0x2000, rounding) \
  KIT_RV64_FLOAT_FORMS(ROW, D, "d", "d", 0x02000000, 0x3000, exact)    \
  ROW(FcvtSD, "fcvt.s.d", 0x40100053, fd, fs1, rounding)               \
  ROW(FcvtDS, "fcvt.d.s", 0x42000053, fd, fs1, exact)

// Each compressed instruction is short for one of the forms above. Columns: that form, mnemonic,
// fixed bits, operands. Rows of one form are together, best first.
#define KIT_RV64_COMPRESSED_FORMS(ROW)                                                         \
  ROW(Unimp, "c.unimp", 0x0000, no_operand)                                                    \
  ROW(Ebreak, "c.ebreak", 0x9002, no_operand)                                                  \
  ROW(Addi, "c.nop", 0x0001, no_operand)                                                       \
  ROW(Addi, "c.addi", 0x0001, hint_if_zero(c_updated), hint_if_zero(c_signed6))                \
  ROW(Addi, "c.li", 0x4001, hint_if_zero(rd), c_signed6)                                       \
  ROW(Addi, "c.addi16sp", 0x6101, updated_sp, reserving(0, c_stack_step))                      \
  ROW(Addi, "c.addi4spn", 0x0000, c_low_rd, source_sp, reserving(0, c_stack_offset))           \
  ROW(Addiw, "c.addiw", 0x2001, reserving(0, c_updated), c_signed6)                            \
  ROW(Lui, "c.lui", 0x6001, reserving(stack_pointer, hint_if_zero(rd)), reserving(0, c_upper)) \
  ROW(Slli, "c.slli", 0x0002, hint_if_zero(c_updated), c_count)                                \
  ROW(Srli, "c.srli", 0x8001, c_low_updated, c_count)                                          \
  ROW(Srai, "c.srai", 0x8401, c_low_updated, c_count)                                          \
  ROW(Andi, "c.andi", 0x8801, c_low_updated, c_signed6)                                        \
  ROW(Sub, "c.sub", 0x8c01, c_low_updated, c_low_rs2)                                          \
  ROW(Xor, "c.xor", 0x8c21, c_low_updated, c_low_rs2)                                          \
  ROW(Or, "c.or", 0x8c41, c_low_updated, c_low_rs2)                                            \
  ROW(And, "c.and", 0x8c61, c_low_updated, c_low_rs2)                                          \
  ROW(Subw, "c.subw", 0x9c01, c_low_updated, c_low_rs2)                                        \
  ROW(Addw, "c.addw", 0x9c21, c_low_updated, c_low_rs2)                                        \
  ROW(Add, "c.mv", 0x8002, hint_if_zero(rd), reserving(0, c_rs2))                              \
  ROW(Add, "c.add", 0x9002, hint_if_zero(c_updated), reserving(0, c_rs2))                      \
  ROW(Jal, "c.j", 0xa001, c_jump_target)                                                       \
  ROW(Jalr, "c.jr", 0x8002, reserving(0, c_rs1))                                               \
  ROW(Jalr, "c.jalr", 0x9002, reserving(0, c_rs1), implied_link)                               \
  ROW(Beq, "c.beqz", 0xc001, c_low_rs1, c_branch_target)                                       \
  ROW(Bne, "c.bnez", 0xe001, c_low_rs1, c_branch_target)                                       \
  ROW(Lw, "c.lw", 0x4000, c_low_rd, c_word_offset, c_low_base)                                 \
  ROW(Lw, "c.lwsp", 0x4002, reserving(0, rd), c_stack_load_word, base_sp)                      \
  ROW(Ld, "c.ld", 0x6000, c_low_rd, c_doubleword_offset, c_low_base)                           \
  ROW(Ld, "c.ldsp", 0x6002, reserving(0, rd), c_stack_load_doubleword, base_sp)                \
  ROW(FloadD, "c.fld", 0x2000, as_float(c_low_rd), c_doubleword_offset, c_low_base)            \
  ROW(FloadD, "c.fldsp", 0x2002, fd, c_stack_load_doubleword, base_sp)                         \
  ROW(Sw, "c.sw", 0xc000, c_low_rs2, c_word_offset, c_low_base)                                \
  ROW(Sw, "c.swsp", 0xc002, c_rs2, c_stack_store_word, base_sp)                                \
  ROW(Sd, "c.sd", 0xe000, c_low_rs2, c_doubleword_offset, c_low_base)                          \
  ROW(Sd, "c.sdsp", 0xe002, c_rs2, c_stack_store_doubleword, base_sp)                          \
  ROW(FstoreD, "c.fsd", 0xa000, as_float(c_low_rs2), c_doubleword_offset, c_low_base)          \
  ROW(FstoreD, "c.fsdsp", 0xa002, as_float(c_rs2), c_stack_store_doubleword, base_sp)
