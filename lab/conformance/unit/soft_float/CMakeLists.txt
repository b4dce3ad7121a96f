find_library(KIT_MPFR mpfr REQUIRED)
kit_unit_test(soft_float kit_support ${KIT_MPFR})
