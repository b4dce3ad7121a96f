/* SSE2's intrinsics, written in C with the macros of xmmintrin.h. */
#include <xmmintrin.h>
#ifndef __KIT_EMMINTRIN_H
#define __KIT_EMMINTRIN_H

typedef double __m128d __attribute__((__vector_size__(16)));
typedef double __m128d_u __attribute__((__vector_size__(16), __aligned__(1)));
typedef long long __m128i __attribute__((__vector_size__(16)));
typedef long long __m128i_u __attribute__((__vector_size__(16), __aligned__(1)));
typedef double __v2df __attribute__((__vector_size__(16)));
typedef long long __v2di __attribute__((__vector_size__(16)));
typedef unsigned long long __v2du __attribute__((__vector_size__(16)));
typedef short __v8hi __attribute__((__vector_size__(16)));
typedef unsigned short __v8hu __attribute__((__vector_size__(16)));
typedef char __v16qi __attribute__((__vector_size__(16)));
typedef signed char __v16qs __attribute__((__vector_size__(16)));
typedef unsigned char __v16qu __attribute__((__vector_size__(16)));

/* Doubles. */
__KIT_FLOAT_FAMILY(__m128d, double, __v2di, _pd, _sd)
__KIT_INTRINSIC __m128d _mm_setr_pd(double __0, double __1) { return (__m128d){__0, __1}; }
__KIT_INTRINSIC __m128d _mm_set_pd(double __1, double __0) { return (__m128d){__0, __1}; }
__KIT_INTRINSIC __m128d _mm_sqrt_pd(__m128d __a) {
  return (__m128d){__kit_root(__a[0]), __kit_root(__a[1])};
}
__KIT_INTRINSIC __m128d _mm_sqrt_sd(__m128d __a, __m128d __b) {
  return (__m128d){__kit_root(__b[0]), __a[1]};
}
__KIT_INTRINSIC __m128d _mm_shuffle_pd(__m128d __a, __m128d __b, int __n) {
  return (__m128d){__a[__n & 1], __b[__n >> 1 & 1]};
}
__KIT_INTRINSIC __m128d _mm_loadl_pd(__m128d __a, const double* __p) { return __a[0] = *__p, __a; }
__KIT_INTRINSIC __m128d _mm_loadh_pd(__m128d __a, const double* __p) { return __a[1] = *__p, __a; }
__KIT_INTRINSIC void _mm_storel_pd(double* __p, __m128d __a) { *__p = __a[0]; }
__KIT_INTRINSIC void _mm_storeh_pd(double* __p, __m128d __a) { *__p = __a[1]; }
#define _MM_SHUFFLE2(b, a) ((b) << 1 | (a))
#define _mm_set_pd1 _mm_set1_pd
#define _mm_load_pd1 _mm_load1_pd
#define _mm_store_pd1 _mm_store1_pd

/* Conversions. */
#define __KIT_CONVERSION(name, to, from, value) \
  __KIT_INTRINSIC to name(from __a) { return value; }
#define __KIT_LANE_CONVERSION(name, to, lanes, from, count, value) \
  __KIT_INTRINSIC to name(from __a) { __KIT_RETURN_EACH(to, lanes, __i < count ? value : 0); }
__KIT_CONVERSION(_mm_castpd_ps, __m128, __m128d, (__m128)__a)
__KIT_CONVERSION(_mm_castpd_si128, __m128i, __m128d, (__m128i)__a)
__KIT_CONVERSION(_mm_castps_pd, __m128d, __m128, (__m128d)__a)
__KIT_CONVERSION(_mm_castps_si128, __m128i, __m128, (__m128i)__a)
__KIT_CONVERSION(_mm_castsi128_ps, __m128, __m128i, (__m128)__a)
__KIT_CONVERSION(_mm_castsi128_pd, __m128d, __m128i, (__m128d)__a)
__KIT_CONVERSION(_mm_cvtsd_f64, double, __m128d, __a[0])
__KIT_CONVERSION(_mm_cvtsd_si32, int, __m128d, __kit_truncate32(__kit_round(__a[0])))
__KIT_CONVERSION(_mm_cvttsd_si32, int, __m128d, __kit_truncate32(__a[0]))
__KIT_CONVERSION(_mm_cvtsd_si64, long long, __m128d, __kit_truncate64(__kit_round(__a[0])))
__KIT_CONVERSION(_mm_cvttsd_si64, long long, __m128d, __kit_truncate64(__a[0]))
__KIT_CONVERSION(_mm_cvtsi128_si32, int, __m128i, (int)__a[0])
__KIT_CONVERSION(_mm_cvtsi128_si64, long long, __m128i, __a[0])
__KIT_CONVERSION(_mm_cvtsi32_si128, __m128i, int, (__m128i){(unsigned)__a})
__KIT_CONVERSION(_mm_cvtsi64_si128, __m128i, long long, (__m128i){__a})
__KIT_CONVERSION(_mm_move_epi64, __m128i, __m128i, (__m128i){__a[0]})
__KIT_LANE_CONVERSION(_mm_cvtepi32_ps, __m128, __m128, __m128i, 4, ((__v4si)__a)[__i])
__KIT_LANE_CONVERSION(_mm_cvtepi32_pd, __m128d, __m128d, __m128i, 2, ((__v4si)__a)[__i])
__KIT_LANE_CONVERSION(_mm_cvtps_pd, __m128d, __m128d, __m128, 2, __a[__i])
__KIT_LANE_CONVERSION(_mm_cvtpd_ps, __m128, __m128, __m128d, 2, __a[__i])
__KIT_LANE_CONVERSION(_mm_cvttps_epi32, __m128i, __v4si, __m128, 4, __kit_truncate32(__a[__i]))
__KIT_LANE_CONVERSION(_mm_cvttpd_epi32, __m128i, __v4si, __m128d, 2, __kit_truncate32(__a[__i]))
__KIT_LANE_CONVERSION(_mm_cvtps_epi32, __m128i, __v4si, __m128, 4,
                      __kit_truncate32(__kit_round(__a[__i])))
__KIT_LANE_CONVERSION(_mm_cvtpd_epi32, __m128i, __v4si, __m128d, 2,
                      __kit_truncate32(__kit_round(__a[__i])))
__KIT_INTRINSIC __m128 _mm_cvtsd_ss(__m128 __a, __m128d __b) { return __a[0] = __b[0], __a; }
__KIT_INTRINSIC __m128d _mm_cvtss_sd(__m128d __a, __m128 __b) { return __a[0] = __b[0], __a; }

/* Integers. In `value`, __a and __b are the operands as vectors of type `from`. */
#define __KIT_INTEGER_OP(name, to, from, value)            \
  __KIT_INTRINSIC __m128i name(__m128i __x, __m128i __y) { \
    const from __a = (from)__x, __b = (from)__y;           \
    __KIT_RETURN_EACH(__m128i, to, value);                 \
  }
#define __KIT_OPERATOR(name, lanes, op)                    \
  __KIT_INTRINSIC __m128i name(__m128i __a, __m128i __b) { \
    return (__m128i)((lanes)__a op (lanes)__b);            \
  }
__KIT_INTRINSIC int __kit_clamp(int __n, int __least, int __most) {
  return __n < __least ? __least : __n > __most ? __most : __n;
}
#define __KIT_SATURATING(suffix, lanes, least, most)                                              \
  __KIT_INTEGER_OP(_mm_adds##suffix, lanes, lanes, __kit_clamp(__a[__i] + __b[__i], least, most)) \
  __KIT_INTEGER_OP(_mm_subs##suffix, lanes, lanes, __kit_clamp(__a[__i] - __b[__i], least, most))
#define __KIT_PACK(name, to, from, half, least, most) \
  __KIT_INTEGER_OP(name, to, from,                    \
                   __kit_clamp(__i < half ? __a[__i] : __b[__i - half], least, most))
#define __KIT_EVERY_WIDTH(suffix, lanes, half)                                                \
  __KIT_OPERATOR(_mm_add##suffix, lanes, +)                                                   \
  __KIT_OPERATOR(_mm_sub##suffix, lanes, -)                                                   \
  __KIT_INTEGER_OP(_mm_unpacklo##suffix, lanes, lanes, __i % 2 ? __b[__i / 2] : __a[__i / 2]) \
  __KIT_INTEGER_OP(_mm_unpackhi##suffix, lanes, lanes,                                        \
                   __i % 2 ? __b[half + __i / 2] : __a[half + __i / 2])
#define __KIT_COMPARISONS(suffix, lanes)       \
  __KIT_OPERATOR(_mm_cmpeq##suffix, lanes, ==) \
  __KIT_OPERATOR(_mm_cmplt##suffix, lanes, <)  \
  __KIT_OPERATOR(_mm_cmpgt##suffix, lanes, >)
/* A count of the width or more shifts every bit out. */
#define __KIT_SHIFT(name, suffix, lanes, value)                         \
  __KIT_INTRINSIC __m128i name##suffix(__m128i __x, __m128i __y) {      \
    const lanes __a = (lanes)__x;                                       \
    const unsigned long long __n = __y[0], __width = 8 * sizeof __a[0]; \
    __KIT_RETURN_EACH(__m128i, lanes, value);                           \
  }                                                                     \
  __KIT_INTRINSIC __m128i name##i##suffix(__m128i __a, int __n) {       \
    return name##suffix(__a, _mm_cvtsi32_si128(__n));                   \
  }
#define __KIT_LOGICAL_SHIFTS(suffix, lanes)                                \
  __KIT_SHIFT(_mm_sll, suffix, lanes, __n < __width ? __a[__i] << __n : 0) \
  __KIT_SHIFT(_mm_srl, suffix, lanes, __n < __width ? __a[__i] >> __n : 0)

__KIT_EVERY_WIDTH(_epi8, __v16qu, 8)
__KIT_EVERY_WIDTH(_epi16, __v8hu, 4)
__KIT_EVERY_WIDTH(_epi32, __v4su, 2)
__KIT_EVERY_WIDTH(_epi64, __v2du, 1)
__KIT_COMPARISONS(_epi8, __v16qs)
__KIT_COMPARISONS(_epi16, __v8hi)
__KIT_COMPARISONS(_epi32, __v4si)
__KIT_SATURATING(_epi8, __v16qs, -128, 127)
__KIT_SATURATING(_epu8, __v16qu, 0, 255)
__KIT_SATURATING(_epi16, __v8hi, -32768, 32767)
__KIT_SATURATING(_epu16, __v8hu, 0, 65535)
__KIT_PACK(_mm_packs_epi16, __v16qs, __v8hi, 8, -128, 127)
__KIT_PACK(_mm_packus_epi16, __v16qu, __v8hi, 8, 0, 255)
__KIT_PACK(_mm_packs_epi32, __v8hi, __v4si, 4, -32768, 32767)
__KIT_LOGICAL_SHIFTS(_epi16, __v8hu)
__KIT_LOGICAL_SHIFTS(_epi32, __v4su)
__KIT_LOGICAL_SHIFTS(_epi64, __v2du)
__KIT_SHIFT(_mm_sra, _epi16, __v8hi, __a[__i] >> (__n < __width ? __n : __width - 1))
__KIT_SHIFT(_mm_sra, _epi32, __v4si, __a[__i] >> (__n < __width ? __n : __width - 1))
__KIT_OPERATOR(_mm_and_si128, __v2du, &)
__KIT_OPERATOR(_mm_or_si128, __v2du, |)
__KIT_OPERATOR(_mm_xor_si128, __v2du, ^)
__KIT_OPERATOR(_mm_mullo_epi16, __v8hu, *)
__KIT_INTEGER_OP(_mm_andnot_si128, __v2du, __v2du, ~__a[__i] & __b[__i])
__KIT_INTEGER_OP(_mm_mulhi_epi16, __v8hi, __v8hi, __a[__i] * __b[__i] >> 16)
__KIT_INTEGER_OP(_mm_mulhi_epu16, __v8hu, __v8hu, (unsigned)__a[__i] * __b[__i] >> 16)
__KIT_INTEGER_OP(_mm_mul_epu32, __v2du, __v4su, (unsigned long long)__a[2 * __i] * __b[2 * __i])
__KIT_INTEGER_OP(_mm_madd_epi16, __v4su, __v8hi,
                 (unsigned)(__a[2 * __i] * __b[2 * __i]) + __a[2 * __i + 1] * __b[2 * __i + 1])
__KIT_INTEGER_OP(_mm_avg_epu8, __v16qu, __v16qu, (__a[__i] + __b[__i] + 1) / 2)
__KIT_INTEGER_OP(_mm_avg_epu16, __v8hu, __v8hu, (__a[__i] + __b[__i] + 1) / 2)
__KIT_INTEGER_OP(_mm_min_epi16, __v8hi, __v8hi, __a[__i] < __b[__i] ? __a[__i] : __b[__i])
__KIT_INTEGER_OP(_mm_max_epi16, __v8hi, __v8hi, __a[__i] > __b[__i] ? __a[__i] : __b[__i])
__KIT_INTEGER_OP(_mm_min_epu8, __v16qu, __v16qu, __a[__i] < __b[__i] ? __a[__i] : __b[__i])
__KIT_INTEGER_OP(_mm_max_epu8, __v16qu, __v16qu, __a[__i] > __b[__i] ? __a[__i] : __b[__i])

__KIT_INTRINSIC __m128i _mm_sad_epu8(__m128i __a, __m128i __b) {
  __m128i __sums = {0};
  for (int __i = 0; __i < 16; __i++)
    __sums[__i / 8] += __builtin_abs(((__v16qu)__a)[__i] - ((__v16qu)__b)[__i]);
  return __sums;
}
__KIT_INTRINSIC int _mm_movemask_epi8(__m128i __a) {
  int __mask = 0;
  for (int __i = 0; __i < 16; __i++)
    __mask |= (((__v16qs)__a)[__i] < 0) << __i;
  return __mask;
}

/* Rearranging, as an immediate operand __n says. */
#define __KIT_REARRANGE(name, lanes, value)            \
  __KIT_INTRINSIC __m128i name(__m128i __x, int __n) { \
    const lanes __a = (lanes)__x;                      \
    __KIT_RETURN_EACH(__m128i, lanes, value);          \
  }
__KIT_REARRANGE(_mm_slli_si128, __v16qu, __i >= __n ? __a[__i - __n] : 0)
__KIT_REARRANGE(_mm_srli_si128, __v16qu, __i + __n < 16 ? __a[__i + __n] : 0)
__KIT_REARRANGE(_mm_shuffle_epi32, __v4si, __a[__n >> 2 * __i & 3])
__KIT_REARRANGE(_mm_shufflelo_epi16, __v8hi, __a[__i < 4 ? __n >> 2 * __i & 3 : __i])
__KIT_REARRANGE(_mm_shufflehi_epi16, __v8hi, __a[__i < 4 ? __i : 4 + (__n >> 2 * (__i - 4) & 3)])
#define _mm_bslli_si128 _mm_slli_si128
#define _mm_bsrli_si128 _mm_srli_si128
__KIT_INTRINSIC int _mm_extract_epi16(__m128i __a, int __n) { return ((__v8hu)__a)[__n & 7]; }
__KIT_INTRINSIC __m128i _mm_insert_epi16(__m128i __a, int __e, int __n) {
  __KIT_RETURN_EACH(__m128i, __v8hi, __i == (__n & 7) ? __e : ((__v8hi)__a)[__i]);
}

/* Making, loading and storing. */
__KIT_INTRINSIC __m128i _mm_setzero_si128(void) { return (__m128i){0}; }
__KIT_INTRINSIC __m128i _mm_undefined_si128(void) { return (__m128i){0}; }
__KIT_LANE_CONVERSION(_mm_set1_epi8, __m128i, __v16qi, char, 16, __a)
__KIT_LANE_CONVERSION(_mm_set1_epi16, __m128i, __v8hi, short, 8, __a)
__KIT_LANE_CONVERSION(_mm_set1_epi32, __m128i, __v4si, int, 4, __a)
__KIT_LANE_CONVERSION(_mm_set1_epi64x, __m128i, __v2di, long long, 2, __a)
#define __KIT_REVERSAL(name, lanes)                                     \
  __KIT_INTRINSIC __m128i name(lanes __a) {                             \
    __KIT_RETURN_EACH(__m128i, lanes, __a[__KIT_LANES(__a) - 1 - __i]); \
  }
__KIT_REVERSAL(__kit_reverse8, __v16qi)
__KIT_REVERSAL(__kit_reverse16, __v8hi)
__KIT_REVERSAL(__kit_reverse32, __v4si)
__KIT_REVERSAL(__kit_reverse64, __v2di)
#define _mm_setr_epi8(...) ((__m128i)(__v16qi){__VA_ARGS__})
#define _mm_setr_epi16(...) ((__m128i)(__v8hi){__VA_ARGS__})
#define _mm_setr_epi32(...) ((__m128i)(__v4si){__VA_ARGS__})
#define _mm_set_epi8(...) __kit_reverse8((__v16qi){__VA_ARGS__})
#define _mm_set_epi16(...) __kit_reverse16((__v8hi){__VA_ARGS__})
#define _mm_set_epi32(...) __kit_reverse32((__v4si){__VA_ARGS__})
#define _mm_set_epi64x(...) __kit_reverse64((__v2di){__VA_ARGS__})

__KIT_INTRINSIC __m128i _mm_load_si128(const __m128i* __p) { return *__p; }
__KIT_INTRINSIC void _mm_store_si128(__m128i* __p, __m128i __a) { *__p = __a; }
__KIT_INTRINSIC void _mm_stream_si128(__m128i* __p, __m128i __a) { *__p = __a; }
__KIT_INTRINSIC void _mm_stream_si32(int* __p, int __n) { *__p = __n; }
__KIT_INTRINSIC void _mm_stream_si64(long long* __p, long long __n) { *__p = __n; }
#define __KIT_UNALIGNED(load, store, size)         \
  __KIT_INTRINSIC __m128i load(const void* __p) {  \
    __m128i __r = {0};                             \
    return __builtin_memcpy(&__r, __p, size), __r; \
  }                                                \
  __KIT_INTRINSIC void store(void* __p, __m128i __a) { __builtin_memcpy(__p, &__a, size); }
__KIT_UNALIGNED(_mm_loadu_si128, _mm_storeu_si128, 16)
__KIT_UNALIGNED(_mm_loadl_epi64, _mm_storel_epi64, 8)
__KIT_UNALIGNED(_mm_loadu_si64, _mm_storeu_si64, 8)
__KIT_UNALIGNED(_mm_loadu_si32, _mm_storeu_si32, 4)
__KIT_UNALIGNED(_mm_loadu_si16, _mm_storeu_si16, 2)
__KIT_INTRINSIC void _mm_maskmoveu_si128(__m128i __a, __m128i __mask, char* __p) {
  for (int __i = 0; __i < 16; __i++)
    if (((__v16qs)__mask)[__i] < 0)
      __p[__i] = ((__v16qi)__a)[__i];
}

__KIT_INTRINSIC void _mm_lfence(void) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }
__KIT_INTRINSIC void _mm_mfence(void) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }

#endif
