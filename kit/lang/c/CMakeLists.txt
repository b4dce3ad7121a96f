kit_library(kit_lang_c kit_cg kit_abi kit_ir kit_support)
