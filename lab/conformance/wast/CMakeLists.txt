find_package(nlohmann_json REQUIRED)

add_executable(kit-wast main.cpp runner.cpp script.cpp)
target_link_libraries(kit-wast PRIVATE lab_differential nlohmann_json::nlohmann_json)
# It is mostly library templates, which take long to optimize and no time to run.
set_source_files_properties(script.cpp PROPERTIES COMPILE_OPTIONS -O1)
