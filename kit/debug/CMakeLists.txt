kit_library(kit_debug kit_abi)
set_source_files_properties(dwarf.cpp PROPERTIES
  COMPILE_DEFINITIONS KIT_VERSION="${PROJECT_VERSION}")
