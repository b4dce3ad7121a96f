kit_library(kit_lang_wasm kit_cg kit_obj kit_ir kit_support)
