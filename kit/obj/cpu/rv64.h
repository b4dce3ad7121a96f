// The relocations of RISC-V. Columns: kind, ELF name, operand, origin, field.
#pragma once

#define KIT_RV64_RELOCATIONS(ROW)                                                               \
  /* An `auipc` and `jalr` pair, `jal`, a branch, `c.j` and `c.beqz`. */                        \
  ROW(Rv64Call, CALL_PLT, Callee, Place, call_pair)                                             \
  ROW(Rv64LegacyCall, CALL, Callee, Place, call_pair)                                           \
  ROW(Rv64Jump, JAL, Callee, Place, jump)                                                       \
  ROW(Rv64Branch, BRANCH, Callee, Place, branch)                                                \
  ROW(Rv64CompressedJump, RVC_JUMP, Callee, Place, compressed_jump)                             \
  ROW(Rv64CompressedBranch, RVC_BRANCH, Callee, Place, compressed_branch)                       \
  ROW(Rv64Callee32, PLT32, Callee, Place, signed32)                                             \
  /* `%hi` in a `lui`, and `%lo` in an I-type or S-type instruction. */                         \
  ROW(Rv64High20, HI20, Symbol, Zero, high20)                                                   \
  ROW(Rv64Low12, LO12_I, Symbol, Zero, low12)                                                   \
  ROW(Rv64StoreLow12, LO12_S, Symbol, Zero, store_low12)                                        \
  /* In an `auipc`: `%pcrel_hi`, `%got_pcrel_hi`, `%tls_ie_pcrel_hi` and `%tls_gd_pcrel_hi`. */ \
  ROW(Rv64RelativeHigh20, PCREL_HI20, Symbol, Place, high20)                                    \
  ROW(Rv64GotHigh20, GOT_HI20, GotAddress, Place, high20)                                       \
  ROW(Rv64GotThreadOffsetHigh20, TLS_GOT_HI20, GotThreadOffset, Place, high20)                  \
  ROW(Rv64TlsGeneralDynamicHigh20, TLS_GD_HI20, GotTlsIndex, Place, high20)                     \
  /* `%pcrel_lo`, whose symbol is a local label on one of those `auipc`s. */                    \
  ROW(Rv64RelativeLow12, PCREL_LO12_I, Paired, Zero, low12)                                     \
  ROW(Rv64RelativeStoreLow12, PCREL_LO12_S, Paired, Zero, store_low12)                          \
  /* Local exec: `%tprel_hi`, `%tprel_add` and `%tprel_lo`. */                                  \
  ROW(Rv64ThreadOffsetHigh20, TPREL_HI20, ThreadOffset, Zero, high20)                           \
  ROW(Rv64ThreadOffsetAdd, TPREL_ADD, Nothing, Zero, no_field)                                  \
  ROW(Rv64ThreadOffsetLow12, TPREL_LO12_I, ThreadOffset, Zero, low12)                           \
  ROW(Rv64ThreadOffsetStoreLow12, TPREL_LO12_S, ThreadOffset, Zero, store_low12)                \
  ROW(Rv64ModuleOffset32, TLS_DTPREL32, ModuleOffset, Zero, either32)                           \
  ROW(Rv64ModuleOffset64, TLS_DTPREL64, ModuleOffset, Zero, word64)                             \
  /* The distance between two labels is a pair: set or add one, then subtract the other. */     \
  ROW(Rv64Set6, SET6, Symbol, Irrelevant, set_bits<6>)                                          \
  ROW(Rv64Set8, SET8, Symbol, Irrelevant, set_bits<8>)                                          \
  ROW(Rv64Set16, SET16, Symbol, Irrelevant, set_bits<16>)                                       \
  ROW(Rv64Set32, SET32, Symbol, Irrelevant, set_bits<32>)                                       \
  ROW(Rv64SetLeb128, SET_ULEB128, Symbol, Irrelevant, set_leb128)                               \
  ROW(Rv64Add8, ADD8, Symbol, Irrelevant, add_bits<8>)                                          \
  ROW(Rv64Add16, ADD16, Symbol, Irrelevant, add_bits<16>)                                       \
  ROW(Rv64Add32, ADD32, Symbol, Irrelevant, add_bits<32>)                                       \
  ROW(Rv64Add64, ADD64, Symbol, Irrelevant, add_bits<64>)                                       \
  ROW(Rv64Subtract6, SUB6, Symbol, Irrelevant, subtract_bits<6>)                                \
  ROW(Rv64Subtract8, SUB8, Symbol, Irrelevant, subtract_bits<8>)                                \
  ROW(Rv64Subtract16, SUB16, Symbol, Irrelevant, subtract_bits<16>)                             \
  ROW(Rv64Subtract32, SUB32, Symbol, Irrelevant, subtract_bits<32>)                             \
  ROW(Rv64Subtract64, SUB64, Symbol, Irrelevant, subtract_bits<64>)                             \
  ROW(Rv64SubtractLeb128, SUB_ULEB128, Symbol, Irrelevant, subtract_leb128)                     \
  /* The addend counts bytes of `nop`; the linker keeps those that align what follows. */       \
  ROW(Rv64Align, ALIGN, Nothing, Zero, no_field)                                                \
  /* The linker may shorten the instructions of the relocation before this one. */              \
  ROW(Rv64Relax, RELAX, Nothing, Zero, no_field)
