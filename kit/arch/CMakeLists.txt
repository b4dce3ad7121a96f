kit_library(kit_arch kit_asm)
