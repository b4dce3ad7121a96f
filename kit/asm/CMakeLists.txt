kit_library(kit_asm kit_codegen)
