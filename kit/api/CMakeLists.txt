file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(libkit SHARED ${sources})
add_library(kit::kit ALIAS libkit)
target_link_libraries(libkit PRIVATE kit_emu kit_pipeline)
target_include_directories(libkit INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/kit/include>)

# It is never unloaded, as threads may hold its destructors and the process its signal handlers.
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_link_options(libkit PRIVATE LINKER:--version-script=${exports},-z,nodelete,--as-needed)
set_target_properties(libkit PROPERTIES
  OUTPUT_NAME kit EXPORT_NAME kit VERSION ${PROJECT_VERSION} SOVERSION 0
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib LINK_DEPENDS ${exports})

list(JOIN KIT_FEATURES "\",\"" features)
set_source_files_properties(features.cpp PROPERTIES
  COMPILE_DEFINITIONS "KIT_VERSION=\"${PROJECT_VERSION}\";KIT_FEATURES=\"${features}\"")
