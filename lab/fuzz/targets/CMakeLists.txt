option(KIT_LIBFUZZER "Build kit-libfuzzer, as the preset 'fuzz' does" OFF)

# Every build knows these sources, so that clang-tidy can check them.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(lab_fuzz_targets OBJECT EXCLUDE_FROM_ALL ${sources})
target_link_libraries(lab_fuzz_targets PUBLIC kit_emu lab_in_process)

if(KIT_LIBFUZZER)
  add_executable(kit-libfuzzer)
  target_link_libraries(kit-libfuzzer PRIVATE lab_fuzz_targets)
  target_link_options(kit-libfuzzer PRIVATE -fsanitize=fuzzer)

  # Without optimization, half of the build's time goes on reading these. The interpreter is left
  # out, since its dispatchers have options of their own.
  target_precompile_headers(kit_support PRIVATE
    <algorithm> <array> <bit> <memory> <optional> <span> <string> <vector> <fmt/core.h>)
  foreach(library kit_abi kit_arch kit_cg kit_codegen kit_emu kit_ir kit_jit kit_lang_c
      kit_lang_wasm kit_link kit_obj kit_opt kit_pipeline kit_stackvm lab_in_process lab_reference)
    target_precompile_headers(${library} REUSE_FROM kit_support)
  endforeach()
endif()
