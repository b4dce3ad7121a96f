kit_library(kit_codegen kit_opt kit_cg kit_obj kit_debug)
