find_path(KIT_FFI_INCLUDE_DIR ffi.h REQUIRED)
find_library(KIT_FFI_LIBRARY ffi REQUIRED)

kit_library(lab_reference kit_abi kit_ir)
target_include_directories(lab_reference SYSTEM PRIVATE ${KIT_FFI_INCLUDE_DIR})
target_link_libraries(lab_reference PRIVATE ${KIT_FFI_LIBRARY} fmt::fmt)
# Values are written as 64-bit halves, and a vector load of two fresh halves stalls.
target_compile_options(lab_reference PRIVATE -fno-tree-vectorize $<$<CXX_COMPILER_ID:GNU>:-mno-stv>)
