kit_library(kit_obj kit_abi kit_support)
