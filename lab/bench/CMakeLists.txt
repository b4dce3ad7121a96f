if(NOT KIT_BUILD_TESTS)
  return()
endif()

find_package(benchmark REQUIRED)
find_package(SQLite3 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(lab_bench STATIC ${sources})
target_link_libraries(lab_bench PUBLIC lab_differential lab_sqlite PRIVATE benchmark::benchmark)
set_source_files_properties(places.cpp PROPERTIES
  COMPILE_DEFINITIONS KIT_SOURCE_FOLDER="${PROJECT_SOURCE_DIR}")

file(GLOB commands CONFIGURE_DEPENDS commands/*.cpp)
add_executable(kit-bench ${commands})
target_link_libraries(kit-bench PRIVATE lab_bench libkit)
add_dependencies(kit-bench kit)
