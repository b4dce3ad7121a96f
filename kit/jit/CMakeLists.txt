kit_library(kit_jit kit_obj Threads::Threads ${CMAKE_DL_LIBS})

# A debugger must find the JIT interface even in a stripped program.
target_link_options(kit_jit INTERFACE "LINKER:--export-dynamic-symbol=__jit_debug_*")
