# Without MPFR there is no kit-spec, and lit counts the tables as skipped.
find_library(KIT_MPFR mpfr)
find_library(KIT_GMP gmp)
if(NOT KIT_MPFR OR NOT KIT_GMP)
  return()
endif()

kit_library(lab_spec lab_differential kit_cg ${KIT_MPFR} ${KIT_GMP})
kit_command(kit-spec lab_spec main.cpp)
