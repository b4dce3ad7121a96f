cmake_minimum_required(VERSION 3.25)
project(kit VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "A C toolchain with a differential-testing lab")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(KIT_WARNINGS_AS_ERRORS "Stop the build at a compiler warning" OFF)
option(KIT_BUILD_TESTS "Build the tests and benchmarks" ON)
include(kit/switches.cmake)

find_program(KIT_CCACHE ccache)
if(KIT_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${KIT_CCACHE})
endif()

add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers)
# Clang 19 warns about what libstdc++ 12's own `stable_sort` uses. GCC still reports ours.
add_compile_options($<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)
if(KIT_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()
# The same objects go into the commands and into libkit.so. Signal handlers read thread-locals, so
# finding one must never allocate.
add_compile_options(-fPIC -fno-semantic-interposition -ftls-model=initial-exec)
include_directories(${PROJECT_SOURCE_DIR})

find_package(fmt REQUIRED)
find_package(tsl-robin-map REQUIRED)
find_package(Threads REQUIRED)

# Makes the static library NAME from every source under the current folder but `*main.cpp`.
# The remaining arguments are the libraries that it uses.
function(kit_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "[/_]main\\.cpp$")
  list(REMOVE_ITEM sources ${KIT_LEFT_OUT})
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC ${ARGN})
endfunction()

# Adds each folder under the current one that matches a pattern and has a CMakeLists.txt.
function(kit_add_folders)
  list(TRANSFORM ARGN APPEND /CMakeLists.txt OUTPUT_VARIABLE patterns)
  file(GLOB lists CONFIGURE_DEPENDS ${patterns})
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()

kit_add_folders(kit/* kit/lang/*)
if(KIT_HAS_EVERY_PART)
  kit_add_folders(lab/*)
else()
  message(STATUS "The lab is left out: it compares every part of kit")
endif()
include(ci/package/install.cmake)
