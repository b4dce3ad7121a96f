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
option(KIT_JOIN_SOURCES "Compile the sources of a folder as one, which halves a clean build" ON)
include(kit/switches.cmake)

find_program(KIT_CCACHE ccache)
if(KIT_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${KIT_CCACHE})
endif()

add_compile_options(-Wall -Wextra -Wno-missing-field-initializers)
# Joined sources see each other's private names, and GCC takes each of them for a header.
add_compile_options("$<$<CXX_COMPILER_ID:GNU>:-Wshadow=local;-Wno-subobject-linkage>")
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

# Makes the command NAME from LIBRARY and the sources that follow. It holds its own C++ libraries,
# since loading them would take longer than compiling a small program does.
function(kit_command name library)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE ${library} kit_static_fmt)
  target_link_options(${name} PRIVATE -static-libstdc++ LINKER:--as-needed)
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

# Joins the sources of each target under `folder`, by the folder that they are in, so that their
# headers are compiled once. CMake leaves out a source that has options of its own.
function(kit_join_sources folder)
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(sources ${target} SOURCES)
    list(FILTER sources INCLUDE REGEX "\\.cpp$")
    foreach(source IN LISTS sources)
      cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${folder})
      cmake_path(GET source PARENT_PATH parent)
      cmake_path(GET parent FILENAME group)
      set_source_files_properties(${source} DIRECTORY ${folder} PROPERTIES UNITY_GROUP ${group})
    endforeach()
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  endforeach()
  get_directory_property(children DIRECTORY ${folder} SUBDIRECTORIES)
  foreach(child IN LISTS children)
    kit_join_sources(${child})
  endforeach()
endfunction()

# For sources that follow one pattern, and so use the same private names.
function(kit_keep_apart)
  file(GLOB sources ${ARGN})
  set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

kit_add_folders(kit/* kit/lang/*)
if(KIT_HAS_EVERY_PART)
  kit_add_folders(lab/*)
else()
  message(STATUS "The lab is left out: it compares every part of kit")
endif()
if(KIT_JOIN_SOURCES)
  kit_join_sources(${PROJECT_SOURCE_DIR})
endif()
include(ci/package/install.cmake)
