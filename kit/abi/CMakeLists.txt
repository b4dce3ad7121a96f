kit_library(kit_abi kit_ir)
