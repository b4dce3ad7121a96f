kit_library(kit_obj kit_abi kit_support)
set_source_files_properties(formats.cpp PROPERTIES COMPILE_DEFINITIONS "${KIT_PART_DEFINITIONS}")
kit_keep_apart(cpu/*.cpp)
