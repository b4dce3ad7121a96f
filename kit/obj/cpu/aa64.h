// The relocations of AArch64. Columns: kind, ELF name, operand, origin, field.
#pragma once

#define KIT_AA64_RELOCATIONS(ROW)                                                              \
  ROW(Aa64Absolute16, ABS16, Symbol, Zero, either16)                                           \
  ROW(Aa64Relative64, PREL64, Symbol, Place, word64)                                           \
  ROW(Aa64Relative16, PREL16, Symbol, Place, signed16)                                         \
  /* `bl`, `b`, `b.cond` or `cbz`, and `tbz`. */                                               \
  ROW(Aa64Call26, CALL26, Callee, Place, branch26)                                             \
  ROW(Aa64Jump26, JUMP26, Callee, Place, branch26)                                             \
  ROW(Aa64Branch19, CONDBR19, Callee, Place, words19)                                          \
  ROW(Aa64Branch14, TSTBR14, Callee, Place, branch14)                                          \
  /* `ldr` of a literal, `adr` and `adrp`. */                                                  \
  ROW(Aa64Literal19, LD_PREL_LO19, Symbol, Place, words19)                                     \
  ROW(Aa64Address21, ADR_PREL_LO21, Symbol, Place, address21)                                  \
  ROW(Aa64Page21, ADR_PREL_PG_HI21, Symbol, Page, page21)                                      \
  /* `:lo12:` in an `add`, or in a load or store of so many bits. */                           \
  ROW(Aa64AddLow12, ADD_ABS_LO12_NC, Symbol, Irrelevant, low12<0>)                             \
  ROW(Aa64Access8Low12, LDST8_ABS_LO12_NC, Symbol, Irrelevant, low12<0>)                       \
  ROW(Aa64Access16Low12, LDST16_ABS_LO12_NC, Symbol, Irrelevant, low12<1>)                     \
  ROW(Aa64Access32Low12, LDST32_ABS_LO12_NC, Symbol, Irrelevant, low12<2>)                     \
  ROW(Aa64Access64Low12, LDST64_ABS_LO12_NC, Symbol, Irrelevant, low12<3>)                     \
  ROW(Aa64Access128Low12, LDST128_ABS_LO12_NC, Symbol, Irrelevant, low12<4>)                   \
  /* `movz` of the highest group of 16 bits, and `movk` of the groups below it. */             \
  ROW(Aa64MoveTop0, MOVW_UABS_G0, Symbol, Zero, move_top<0>)                                   \
  ROW(Aa64MoveTop1, MOVW_UABS_G1, Symbol, Zero, move_top<1>)                                   \
  ROW(Aa64MoveTop2, MOVW_UABS_G2, Symbol, Zero, move_top<2>)                                   \
  ROW(Aa64MoveTop3, MOVW_UABS_G3, Symbol, Zero, move_top<3>)                                   \
  ROW(Aa64MoveGroup0, MOVW_UABS_G0_NC, Symbol, Zero, move_group<0>)                            \
  ROW(Aa64MoveGroup1, MOVW_UABS_G1_NC, Symbol, Zero, move_group<1>)                            \
  ROW(Aa64MoveGroup2, MOVW_UABS_G2_NC, Symbol, Zero, move_group<2>)                            \
  /* `:got:`, `:got_lo12:`, `:gotpage_lo15:` and `:got:` in a literal load. */                 \
  ROW(Aa64GotPage21, ADR_GOT_PAGE, GotAddress, Page, page21)                                   \
  ROW(Aa64GotLow12, LD64_GOT_LO12_NC, GotAddress, Irrelevant, low12<3>)                        \
  ROW(Aa64GotLow15, LD64_GOTPAGE_LO15, GotAddress, GotPage, doublewords12)                     \
  ROW(Aa64GotLiteral19, GOT_LD_PREL19, GotAddress, Place, words19)                             \
  /* Local exec: `:tprel_hi12:`, `:tprel_lo12_nc:`, `:tprel_lo12:` and the wide moves. */      \
  ROW(Aa64ThreadOffsetHigh12, TLSLE_ADD_TPREL_HI12, ThreadOffset, Zero, high12)                \
  ROW(Aa64ThreadOffsetLow12, TLSLE_ADD_TPREL_LO12_NC, ThreadOffset, Zero, low12<0>)            \
  ROW(Aa64ThreadOffset12, TLSLE_ADD_TPREL_LO12, ThreadOffset, Zero, whole12)                   \
  ROW(Aa64ThreadOffsetTop0, TLSLE_MOVW_TPREL_G0, ThreadOffset, Zero, move_top<0>)              \
  ROW(Aa64ThreadOffsetTop1, TLSLE_MOVW_TPREL_G1, ThreadOffset, Zero, move_top<1>)              \
  ROW(Aa64ThreadOffsetTop2, TLSLE_MOVW_TPREL_G2, ThreadOffset, Zero, move_top<2>)              \
  ROW(Aa64ThreadOffsetGroup0, TLSLE_MOVW_TPREL_G0_NC, ThreadOffset, Zero, move_group<0>)       \
  ROW(Aa64ThreadOffsetGroup1, TLSLE_MOVW_TPREL_G1_NC, ThreadOffset, Zero, move_group<1>)       \
  /* Initial exec: `:gottprel:` and `:gottprel_lo12:`. */                                      \
  ROW(Aa64GotThreadOffsetPage21, TLSIE_ADR_GOTTPREL_PAGE21, GotThreadOffset, Page, page21)     \
  ROW(Aa64GotThreadOffsetLow12, TLSIE_LD64_GOTTPREL_LO12_NC, GotThreadOffset, Zero, low12<3>)  \
  ROW(Aa64GotThreadOffsetLiteral19, TLSIE_LD_GOTTPREL_PREL19, GotThreadOffset, Place, words19) \
  /* Descriptors, the usual dynamic model: `adrp`, `ldr`, `add` and `blr`. */                  \
  ROW(Aa64TlsDescriptorPage21, TLSDESC_ADR_PAGE21, GotTlsDescriptor, Page, page21)             \
  ROW(Aa64TlsDescriptorLoadLow12, TLSDESC_LD64_LO12, GotTlsDescriptor, Zero, low12<3>)         \
  ROW(Aa64TlsDescriptorAddLow12, TLSDESC_ADD_LO12, GotTlsDescriptor, Zero, low12<0>)           \
  ROW(Aa64TlsDescriptorCall, TLSDESC_CALL, Nothing, Zero, call_marker)                         \
  /* General dynamic, through `__tls_get_addr`. */                                             \
  ROW(Aa64TlsGeneralDynamicPage21, TLSGD_ADR_PAGE21, GotTlsIndex, Page, page21)                \
  ROW(Aa64TlsGeneralDynamicLow12, TLSGD_ADD_LO12_NC, GotTlsIndex, Zero, low12<0>)              \
  ROW(Aa64ModuleOffset64, TLS_DTPREL, ModuleOffset, Zero, word64)

// Those that ELF lacks. Columns: kind, operand, origin, field.
#define KIT_AA64_FOREIGN_RELOCATIONS(ROW)                                                   \
  /* A load of the address of a thread-local's descriptor. */                               \
  ROW(Aa64ThreadVariablePage21, GotAddress, Page, page21)                                   \
  ROW(Aa64ThreadVariableLow12, GotAddress, Irrelevant, low12<3>)                            \
  ROW(Aa64GotEntry32, GotAddress, Place, signed32)                                          \
  /* `:secrel_hi12:`, and `:secrel_lo12:` in an `add` or in a load or store of any size. */ \
  ROW(Aa64SectionHigh12, Symbol, Section, high12)                                           \
  ROW(Aa64SectionAddLow12, Symbol, Section, low12<0>)                                       \
  ROW(Aa64SectionAccessLow12, Symbol, Section, any_access_low12)
