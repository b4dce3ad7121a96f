find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

add_subdirectory(reference)

# What the in-process differential needs from here, apart so that the libFuzzer build stays small.
add_library(lab_outcome STATIC outcome.cpp text.cpp)
target_link_libraries(lab_outcome PUBLIC kit_support)

# The reference evaluator is a library of its own, so that it cannot use the rest.
file(GLOB sources CONFIGURE_DEPENDS *.cpp lanes/*.cpp lanes/foreign/*.cpp
  oracle/*.cpp process/*.cpp report/*.cpp)
list(FILTER sources EXCLUDE REGEX "(_main|/outcome|/text)\\.cpp$")
add_library(lab_differential STATIC ${sources})
target_link_libraries(lab_differential
  PUBLIC kit_stackvm kit_pipeline kit_cg lab_outcome lab_reference
  PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
# With lazy binding, each of the many forks would look up the same symbols again.
target_link_options(lab_differential INTERFACE LINKER:-z,now)
set_source_files_properties(command_line.cpp PROPERTIES
  COMPILE_DEFINITIONS KIT_VERSION="${PROJECT_VERSION}")
# These two are mostly library templates, which take long to optimize and no time to run.
set_source_files_properties(command_line.cpp report/json_report.cpp PROPERTIES COMPILE_OPTIONS -O1)

# For the stores of kit-fuzz and kit-bench. kit-diff does without SQLite.
find_package(SQLite3 3.35 QUIET)
if(SQLite3_FOUND)
  add_library(lab_sqlite STATIC sqlite/database.cpp)
  target_link_libraries(lab_sqlite PRIVATE kit_support SQLite::SQLite3)
endif()

kit_command(kit-diff lab_differential diff_main.cpp)

file(GLOB_RECURSE reducer_sources CONFIGURE_DEPENDS reduce/*.cpp)
add_library(lab_reduce STATIC ${reducer_sources})
target_link_libraries(lab_reduce PUBLIC lab_differential)

kit_command(kit-reduce lab_reduce reduce_main.cpp)
