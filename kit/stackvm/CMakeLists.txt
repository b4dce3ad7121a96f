kit_library(kit_stackvm kit_pipeline kit_cg Threads::Threads)
