/* The intrinsics that every x86-64 CPU has. kit has none of SSE3 or later. */
#ifndef __KIT_IMMINTRIN_H
#define __KIT_IMMINTRIN_H

#include <emmintrin.h>

__KIT_INTRINSIC unsigned long long __rdtsc(void) {
  unsigned __low, __high;
  __asm__ __volatile__("rdtsc" : "=a"(__low), "=d"(__high));
  return (unsigned long long)__high << 32 | __low;
}
#define _rdtsc() __rdtsc()

#endif
