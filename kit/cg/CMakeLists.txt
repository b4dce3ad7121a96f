kit_library(kit_cg kit_abi)
