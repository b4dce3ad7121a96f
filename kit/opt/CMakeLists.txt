kit_library(kit_opt kit_cg)
