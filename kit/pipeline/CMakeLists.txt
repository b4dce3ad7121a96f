kit_library(kit_pipeline kit_interp kit_jit kit_link kit_arch kit_codegen kit_opt kit_lang_c kit_lang_wasm kit_obj)
