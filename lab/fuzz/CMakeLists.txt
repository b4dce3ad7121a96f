file(GLOB sources CONFIGURE_DEPENDS *.cpp in_process/*.cpp tape/*.cpp)
add_library(lab_fuzz STATIC ${sources})
target_link_libraries(lab_fuzz PUBLIC lab_differential)

file(GLOB commands CONFIGURE_DEPENDS commands/*.cpp)
add_executable(kit-fuzz ${commands})
target_link_libraries(kit-fuzz PRIVATE lab_fuzz)
