# Without MPFR there is no kit-spec, and lit counts the tables as skipped.
find_library(KIT_MPFR mpfr)
find_library(KIT_GMP gmp)
if(NOT KIT_MPFR OR NOT KIT_GMP)
  return()
endif()

kit_library(lab_spec lab_differential kit_cg ${KIT_MPFR} ${KIT_GMP})
add_executable(kit-spec main.cpp)
target_link_libraries(kit-spec PRIVATE lab_spec)
