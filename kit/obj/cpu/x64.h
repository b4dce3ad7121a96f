// The relocations of x86-64. Columns: kind, ELF name, operand, origin, field.
#pragma once

#define KIT_X64_RELOCATIONS(ROW)                                                 \
  ROW(X64Signed32, 32S, Symbol, Zero, signed32)                                  \
  ROW(X64Absolute16, 16, Symbol, Zero, either16)                                 \
  ROW(X64Absolute8, 8, Symbol, Zero, either8)                                    \
  ROW(X64Relative64, PC64, Symbol, Place, word64)                                \
  ROW(X64Relative16, PC16, Symbol, Place, signed16)                              \
  ROW(X64Relative8, PC8, Symbol, Place, signed8)                                 \
  ROW(X64Call32, PLT32, Callee, Place, signed32)                                 \
  ROW(X64Size32, SIZE32, Size, Zero, unsigned32)                                 \
  ROW(X64Size64, SIZE64, Size, Zero, word64)                                     \
  /* In a `mov` with a REX prefix, which may become a `lea`. */                  \
  ROW(X64GotLoad32, REX_GOTPCRELX, GotAddress, Place, signed32)                  \
  /* In a `mov`, `call` or `jmp` with no REX prefix, which may become direct. */ \
  ROW(X64GotUse32, GOTPCRELX, GotAddress, Place, signed32)                       \
  ROW(X64GotEntry32, GOTPCREL, GotAddress, Place, signed32)                      \
  /* The medium and large code models. */                                        \
  ROW(X64GotEntry64, GOTPCREL64, GotAddress, Place, word64)                      \
  ROW(X64GotIndex32, GOT32, GotAddress, Got, signed32)                           \
  ROW(X64GotIndex64, GOT64, GotAddress, Got, word64)                             \
  ROW(X64GotBase32, GOTPC32, GotBase, Place, signed32)                           \
  ROW(X64GotBase64, GOTPC64, GotBase, Place, word64)                             \
  ROW(X64FromGot64, GOTOFF64, Symbol, Got, word64)                               \
  ROW(X64CalleeFromGot64, PLTOFF64, Callee, Got, word64)                         \
  /* Thread-locals. */                                                           \
  ROW(X64ThreadOffset32, TPOFF32, ThreadOffset, Zero, signed32)                  \
  ROW(X64ThreadOffset64, TPOFF64, ThreadOffset, Zero, word64)                    \
  ROW(X64GotThreadOffset32, GOTTPOFF, GotThreadOffset, Place, signed32)          \
  ROW(X64TlsGeneralDynamic32, TLSGD, GotTlsIndex, Place, signed32)               \
  ROW(X64TlsLocalDynamic32, TLSLD, GotTlsModule, Place, signed32)                \
  ROW(X64ModuleOffset32, DTPOFF32, ModuleOffset, Zero, signed32)                 \
  ROW(X64ModuleOffset64, DTPOFF64, ModuleOffset, Zero, word64)                   \
  ROW(X64TlsDescriptor32, GOTPC32_TLSDESC, GotTlsDescriptor, Place, signed32)    \
  ROW(X64TlsDescriptorCall, TLSDESC_CALL, Nothing, Zero, call_marker)

// Those that ELF lacks. Columns: kind, operand, origin, field.
#define KIT_X64_FOREIGN_RELOCATIONS(ROW)                      \
  /* A load of the address of a thread-local's descriptor. */ \
  ROW(X64ThreadVariable32, GotAddress, Place, signed32)
