# This does without lab_differential, so that the libFuzzer build stays small.
file(GLOB in_process_sources CONFIGURE_DEPENDS choices.cpp in_process/*.cpp tape/*.cpp)
add_library(lab_in_process STATIC ${in_process_sources})
target_link_libraries(lab_in_process PUBLIC kit_pipeline lab_outcome lab_reference)

file(GLOB sources CONFIGURE_DEPENDS *.cpp faults/*.cpp)
list(REMOVE_ITEM sources ${in_process_sources})
add_library(lab_fuzz STATIC ${sources})
target_link_libraries(lab_fuzz PUBLIC lab_in_process lab_differential)

file(GLOB commands CONFIGURE_DEPENDS commands/*.cpp)
add_executable(kit-fuzz ${commands})
target_link_libraries(kit-fuzz PRIVATE lab_fuzz)

add_subdirectory(targets)
