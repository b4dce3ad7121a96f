kit_library(kit_jit kit_obj Threads::Threads ${CMAKE_DL_LIBS})
