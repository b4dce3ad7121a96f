kit_library(kit_lang_c kit_cg kit_abi kit_ir kit_support)

# The freestanding headers are built in, so that the commands work wherever they are copied to.
file(GLOB headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/kit/runtime/include/*.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${headers})
set(rows "")
foreach(header IN LISTS headers)
  cmake_path(GET header FILENAME name)
  file(READ ${header} text)
  string(APPEND rows "{\"<kit>/${name}\", R\"header(${text})header\"},\n")
endforeach()
file(CONFIGURE OUTPUT own_headers.inc CONTENT "@rows@" @ONLY)

set_source_files_properties(preprocess/header_search.cpp PROPERTIES
  INCLUDE_DIRECTORIES ${PROJECT_BINARY_DIR})
set_source_files_properties(preprocess/predefined.cpp PROPERTIES
  COMPILE_DEFINITIONS KIT_VERSION="${PROJECT_VERSION}")
