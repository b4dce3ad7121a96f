kit_library(kit_pipeline kit_interp kit_jit kit_link kit_arch kit_codegen kit_opt kit_lang_c kit_lang_wasm kit_obj)

# The routines are built in as source, so that the commands work wherever they are copied to.
set(routines ${PROJECT_SOURCE_DIR}/kit/runtime/wasm/quad_arithmetic.c)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${routines})
file(READ ${routines} text)
file(CONFIGURE OUTPUT wasm_runtime.inc CONTENT "R\"source(@text@)source\"\n" @ONLY)
set_source_files_properties(wasm_runtime.cpp PROPERTIES
  INCLUDE_DIRECTORIES ${PROJECT_BINARY_DIR})
