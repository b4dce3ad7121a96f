kit_library(kit_arch kit_asm)
set_source_files_properties(registry.cpp PROPERTIES COMPILE_DEFINITIONS "${KIT_PART_DEFINITIONS}")
