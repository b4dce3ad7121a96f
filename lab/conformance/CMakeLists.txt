if(NOT KIT_BUILD_TESTS)
  return()
endif()

find_package(GTest REQUIRED)
include(lit_wrappers.cmake)

# Makes the GoogleTest program `NAME_test` from the sources in the current folder.
# The remaining arguments are the libraries that it uses.
function(kit_unit_test name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_test ${sources})
  target_link_libraries(${name}_test PRIVATE GTest::gtest_main ${ARGN})
  # Test bodies are slow to optimize and quick to run.
  target_compile_options(${name}_test PRIVATE -O0)
  set_target_properties(${name}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/unit)
endfunction()

kit_add_folders(isa runner wast unit/*)
