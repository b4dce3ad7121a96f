kit_library(kit_ir kit_support)
