option(KIT_LIBFUZZER "Build kit-libfuzzer, as the preset 'fuzz' does" OFF)

# Every build knows these sources, so that clang-tidy can check them.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(lab_fuzz_targets OBJECT EXCLUDE_FROM_ALL ${sources})
target_link_libraries(lab_fuzz_targets PUBLIC kit_emu lab_in_process)

if(KIT_LIBFUZZER)
  add_executable(kit-libfuzzer)
  target_link_libraries(kit-libfuzzer PRIVATE lab_fuzz_targets)
  target_link_options(kit-libfuzzer PRIVATE -fsanitize=fuzzer)
endif()
