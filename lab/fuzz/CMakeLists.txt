# This does without lab_differential, so that the libFuzzer build stays small.
file(GLOB in_process_sources CONFIGURE_DEPENDS choices.cpp in_process/*.cpp stack/*.cpp tape/*.cpp)
add_library(lab_in_process STATIC ${in_process_sources})
target_link_libraries(lab_in_process PUBLIC kit_stackvm kit_pipeline lab_outcome lab_reference)

file(GLOB sources CONFIGURE_DEPENDS *.cpp abi/*.cpp c/*.cpp faults/*.cpp rv64/*.cpp)
list(REMOVE_ITEM sources ${in_process_sources})
add_library(lab_fuzz STATIC ${sources})
target_link_libraries(lab_fuzz PUBLIC lab_in_process lab_differential)

find_package(nlohmann_json REQUIRED)
if(TARGET lab_sqlite)
  file(GLOB campaign_sources CONFIGURE_DEPENDS campaign/*.cpp)
  add_library(lab_campaign STATIC ${campaign_sources})
  target_link_libraries(lab_campaign
    PUBLIC lab_fuzz lab_reduce lab_sqlite
    PRIVATE nlohmann_json::nlohmann_json)
  target_compile_definitions(lab_campaign PRIVATE KIT_VERSION="${PROJECT_VERSION}")

  file(GLOB commands CONFIGURE_DEPENDS commands/*.cpp)
  kit_command(kit-fuzz lab_campaign ${commands})

  # These are mostly library templates, which take long to optimize and no time to run.
  target_compile_options(lab_campaign PRIVATE -O1)
  target_compile_options(kit-fuzz PRIVATE -O1)
else()
  message(STATUS "kit-fuzz is left out: install libsqlite3-dev")
endif()

add_subdirectory(targets)
