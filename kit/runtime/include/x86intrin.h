/* GCC's name for all the intrinsics of x86-64. */
#include <immintrin.h>
