/* Asks an x86-64 CPU what it is and what it can do. */
#ifndef __KIT_CPUID_H
#define __KIT_CPUID_H

/* Leaf 1, in ecx. */
#define bit_SSE3 (1 << 0)
#define bit_PCLMUL (1 << 1)
#define bit_SSSE3 (1 << 9)
#define bit_FMA (1 << 12)
#define bit_CMPXCHG16B (1 << 13)
#define bit_SSE4_1 (1 << 19)
#define bit_SSE4_2 (1 << 20)
#define bit_MOVBE (1 << 22)
#define bit_POPCNT (1 << 23)
#define bit_AES (1 << 25)
#define bit_XSAVE (1 << 26)
#define bit_OSXSAVE (1 << 27)
#define bit_AVX (1 << 28)
#define bit_F16C (1 << 29)
#define bit_RDRND (1 << 30)
/* Leaf 1, in edx. */
#define bit_CMOV (1 << 15)
#define bit_MMX (1 << 23)
#define bit_SSE (1 << 25)
#define bit_SSE2 (1 << 26)
/* Leaf 7, in ebx. */
#define bit_BMI (1 << 3)
#define bit_AVX2 (1 << 5)
#define bit_BMI2 (1 << 8)
#define bit_AVX512F (1 << 16)
#define bit_RDSEED (1 << 18)
#define bit_ADX (1 << 19)
#define bit_SHA (1 << 29)

#define __cpuid_count(leaf, subleaf, a, b, c, d) \
  __asm__ __volatile__("cpuid" : "=a"(a), "=b"(b), "=c"(c), "=d"(d) : "0"(leaf), "2"(subleaf))
#define __cpuid(leaf, a, b, c, d) __cpuid_count(leaf, 0, a, b, c, d)

/* The highest leaf of the range that starts at `__first`. */
static __inline unsigned __get_cpuid_max(unsigned __first, unsigned* __signature) {
  unsigned __a, __b, __c, __d;
  __cpuid(__first, __a, __b, __c, __d);
  if (__signature)
    *__signature = __b;
  return __a;
}

static __inline int __get_cpuid_count(unsigned __leaf, unsigned __subleaf, unsigned* __a,
                                      unsigned* __b, unsigned* __c, unsigned* __d) {
  if (__get_cpuid_max(__leaf & 0x80000000, 0) < __leaf)
    return 0;
  __cpuid_count(__leaf, __subleaf, *__a, *__b, *__c, *__d);
  return 1;
}

static __inline int __get_cpuid(unsigned __leaf, unsigned* __a, unsigned* __b, unsigned* __c,
                                unsigned* __d) {
  return __get_cpuid_count(__leaf, 0, __a, __b, __c, __d);
}

#endif
