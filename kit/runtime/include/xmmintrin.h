/* SSE's intrinsics, written in C. They are for programs that assume them on x86-64: kit does not
   define __SSE__, as a program's own scalar code is faster. MMX operands are left out. */
#ifndef __KIT_XMMINTRIN_H
#define __KIT_XMMINTRIN_H
#ifndef __x86_64__
#error "the SSE intrinsics are only for x86-64"
#endif

#if __STDC_HOSTED__
#include <mm_malloc.h>
#endif

typedef float __m128 __attribute__((__vector_size__(16)));
typedef float __m128_u __attribute__((__vector_size__(16), __aligned__(1)));
typedef int __m64 __attribute__((__vector_size__(8)));
typedef float __v4sf __attribute__((__vector_size__(16)));
typedef int __v4si __attribute__((__vector_size__(16)));
typedef unsigned __v4su __attribute__((__vector_size__(16)));

#define __KIT_INTRINSIC static __inline __attribute__((__always_inline__))
#define __KIT_LANES(vector) ((int)(sizeof(vector) / sizeof(vector)[0]))
/* Returns a vector of type `lanes`, as a `type`, whose element __i is `value`. */
#define __KIT_RETURN_EACH(type, lanes, value)      \
  lanes __r;                                       \
  for (int __i = 0; __i < __KIT_LANES(__r); __i++) \
    __r[__i] = (value);                            \
  return (type)__r

/* An operation on every element, and the same on the first alone. */
#define __KIT_FLOAT_OP(name, type, all, first, lanes, value)                                    \
  __KIT_INTRINSIC type name##all(type __a, type __b) { __KIT_RETURN_EACH(type, lanes, value); } \
  __KIT_INTRINSIC type name##first(type __a, type __b) {                                        \
    lanes __r = (lanes)__a;                                                                     \
    const int __i = 0;                                                                          \
    __r[0] = (value);                                                                           \
    return (type)__r;                                                                           \
  }
#define __KIT_FIRST_TEST(name, type, first, op)                                              \
  __KIT_INTRINSIC int _mm_comi##name##first(type __a, type __b) { return __a[0] op __b[0]; } \
  __KIT_INTRINSIC int _mm_ucomi##name##first(type __a, type __b) { return __a[0] op __b[0]; }
/* What floats and doubles share. `bits` is the vector of integers as wide as the elements. */
#define __KIT_FLOAT_FAMILY(type, element, bits, all, first)                                        \
  __KIT_FLOAT_OP(_mm_add, type, all, first, type, __a[__i] + __b[__i])                             \
  __KIT_FLOAT_OP(_mm_sub, type, all, first, type, __a[__i] - __b[__i])                             \
  __KIT_FLOAT_OP(_mm_mul, type, all, first, type, __a[__i] * __b[__i])                             \
  __KIT_FLOAT_OP(_mm_div, type, all, first, type, __a[__i] / __b[__i])                             \
  __KIT_FLOAT_OP(_mm_min, type, all, first, type, __a[__i] < __b[__i] ? __a[__i] : __b[__i])       \
  __KIT_FLOAT_OP(_mm_max, type, all, first, type, __a[__i] > __b[__i] ? __a[__i] : __b[__i])       \
  __KIT_FLOAT_OP(_mm_cmpeq, type, all, first, bits, -(__a[__i] == __b[__i]))                       \
  __KIT_FLOAT_OP(_mm_cmplt, type, all, first, bits, -(__a[__i] < __b[__i]))                        \
  __KIT_FLOAT_OP(_mm_cmple, type, all, first, bits, -(__a[__i] <= __b[__i]))                       \
  __KIT_FLOAT_OP(_mm_cmpgt, type, all, first, bits, -(__a[__i] > __b[__i]))                        \
  __KIT_FLOAT_OP(_mm_cmpge, type, all, first, bits, -(__a[__i] >= __b[__i]))                       \
  __KIT_FLOAT_OP(_mm_cmpneq, type, all, first, bits, -(__a[__i] != __b[__i]))                      \
  __KIT_FLOAT_OP(_mm_cmpnlt, type, all, first, bits, -!(__a[__i] < __b[__i]))                      \
  __KIT_FLOAT_OP(_mm_cmpnle, type, all, first, bits, -!(__a[__i] <= __b[__i]))                     \
  __KIT_FLOAT_OP(_mm_cmpngt, type, all, first, bits, -!(__a[__i] > __b[__i]))                      \
  __KIT_FLOAT_OP(_mm_cmpnge, type, all, first, bits, -!(__a[__i] >= __b[__i]))                     \
  __KIT_FLOAT_OP(_mm_cmpord, type, all, first, bits, -!__builtin_isunordered(__a[__i], __b[__i]))  \
  __KIT_FLOAT_OP(_mm_cmpunord, type, all, first, bits, -__builtin_isunordered(__a[__i], __b[__i])) \
  __KIT_FIRST_TEST(eq, type, first, ==)                                                            \
  __KIT_FIRST_TEST(lt, type, first, <)                                                             \
  __KIT_FIRST_TEST(le, type, first, <=)                                                            \
  __KIT_FIRST_TEST(gt, type, first, >)                                                             \
  __KIT_FIRST_TEST(ge, type, first, >=)                                                            \
  __KIT_FIRST_TEST(neq, type, first, !=)                                                           \
  __KIT_INTRINSIC type _mm_and##all(type __a, type __b) { return (type)((bits)__a & (bits)__b); }  \
  __KIT_INTRINSIC type _mm_or##all(type __a, type __b) { return (type)((bits)__a | (bits)__b); }   \
  __KIT_INTRINSIC type _mm_xor##all(type __a, type __b) { return (type)((bits)__a ^ (bits)__b); }  \
  __KIT_INTRINSIC type _mm_andnot##all(type __a, type __b) {                                       \
    return (type)(~(bits)__a & (bits)__b);                                                         \
  }                                                                                                \
  __KIT_INTRINSIC type _mm_setzero##all(void) { return (type){0}; }                                \
  __KIT_INTRINSIC type _mm_undefined##all(void) { return (type){0}; }                              \
  __KIT_INTRINSIC type _mm_set##first(element __e) { return (type){__e}; }                         \
  __KIT_INTRINSIC type _mm_set1##all(element __e) { __KIT_RETURN_EACH(type, type, __e); }          \
  __KIT_INTRINSIC type _mm_load##all(const element* __p) { return *(const type*)__p; }             \
  __KIT_INTRINSIC type _mm_loadu##all(const element* __p) { return *(const type##_u*)__p; }        \
  __KIT_INTRINSIC type _mm_load##first(const element* __p) { return (type){*__p}; }                \
  __KIT_INTRINSIC type _mm_load1##all(const element* __p) { return _mm_set1##all(*__p); }          \
  __KIT_INTRINSIC type _mm_loadr##all(const element* __p) {                                        \
    __KIT_RETURN_EACH(type, type, __p[__KIT_LANES(__r) - 1 - __i]);                                \
  }                                                                                                \
  __KIT_INTRINSIC void _mm_store##all(element* __p, type __a) { *(type*)__p = __a; }               \
  __KIT_INTRINSIC void _mm_stream##all(element* __p, type __a) { *(type*)__p = __a; }              \
  __KIT_INTRINSIC void _mm_storeu##all(element* __p, type __a) { *(type##_u*)__p = __a; }          \
  __KIT_INTRINSIC void _mm_store##first(element* __p, type __a) { *__p = __a[0]; }                 \
  __KIT_INTRINSIC void _mm_store1##all(element* __p, type __a) {                                   \
    *(type*)__p = _mm_set1##all(__a[0]);                                                           \
  }                                                                                                \
  __KIT_INTRINSIC void _mm_storer##all(element* __p, type __a) {                                   \
    *(type*)__p = _mm_loadr##all((element*)&__a);                                                  \
  }                                                                                                \
  __KIT_INTRINSIC type _mm_move##first(type __a, type __b) { return __a[0] = __b[0], __a; }        \
  __KIT_INTRINSIC type _mm_unpacklo##all(type __a, type __b) {                                     \
    __KIT_RETURN_EACH(type, type, __i % 2 ? __b[__i / 2] : __a[__i / 2]);                          \
  }                                                                                                \
  __KIT_INTRINSIC type _mm_unpackhi##all(type __a, type __b) {                                     \
    const int __half = __KIT_LANES(__a) / 2;                                                       \
    __KIT_RETURN_EACH(type, type, __i % 2 ? __b[__half + __i / 2] : __a[__half + __i / 2]);        \
  }                                                                                                \
  __KIT_INTRINSIC int _mm_movemask##all(type __a) {                                                \
    int __mask = 0;                                                                                \
    for (int __i = 0; __i < __KIT_LANES(__a); __i++)                                               \
      __mask |= (((bits)__a)[__i] < 0) << __i;                                                     \
    return __mask;                                                                                 \
  }                                                                                                \
  __KIT_INTRINSIC type _mm_cvtsi32##first(type __a, int __n) { return __a[0] = __n, __a; }         \
  __KIT_INTRINSIC type _mm_cvtsi64##first(type __a, long long __n) { return __a[0] = __n, __a; }

__KIT_FLOAT_FAMILY(__m128, float, __v4si, _ps, _ss)

/* Out of range, and for a NaN, the instructions give the least integer. */
__KIT_INTRINSIC int __kit_truncate32(double __x) {
  return __x > -0x1p31 && __x < 0x1p31 ? (int)__x : -__INT_MAX__ - 1;
}
__KIT_INTRINSIC long long __kit_truncate64(double __x) {
  return __x > -0x1p63 && __x < 0x1p63 ? (long long)__x : -__LONG_LONG_MAX__ - 1;
}
/* Adding 2^52 leaves no room for a fraction, so it rounds in the present mode. */
__KIT_INTRINSIC double __kit_round(double __x) {
  const double __shift = __builtin_copysign(0x1p52, __x);
  return __builtin_fabs(__x) < 0x1p52 ? __x + __shift - __shift : __x;
}
/* Unlike sqrt, it leaves errno alone. */
__KIT_INTRINSIC double __kit_root(double __x) {
  return __x < 0 ? -__builtin_nan("") : __builtin_sqrt(__x);
}

/* The two approximations are exact here. */
#define __KIT_FLOAT_FUNCTION(name, value)                                                    \
  __KIT_INTRINSIC __m128 name##_ps(__m128 __a) { __KIT_RETURN_EACH(__m128, __m128, value); } \
  __KIT_INTRINSIC __m128 name##_ss(__m128 __a) { return _mm_move_ss(__a, name##_ps(__a)); }
__KIT_FLOAT_FUNCTION(_mm_sqrt, __kit_root(__a[__i]))
__KIT_FLOAT_FUNCTION(_mm_rcp, 1 / __a[__i])
__KIT_FLOAT_FUNCTION(_mm_rsqrt, 1 / __kit_root(__a[__i]))

__KIT_INTRINSIC float _mm_cvtss_f32(__m128 __a) { return __a[0]; }
__KIT_INTRINSIC int _mm_cvtss_si32(__m128 __a) { return __kit_truncate32(__kit_round(__a[0])); }
__KIT_INTRINSIC int _mm_cvttss_si32(__m128 __a) { return __kit_truncate32(__a[0]); }
__KIT_INTRINSIC long long _mm_cvtss_si64(__m128 __a) {
  return __kit_truncate64(__kit_round(__a[0]));
}
__KIT_INTRINSIC long long _mm_cvttss_si64(__m128 __a) { return __kit_truncate64(__a[0]); }
#define _mm_cvt_ss2si _mm_cvtss_si32
#define _mm_cvtt_ss2si _mm_cvttss_si32
#define _mm_cvt_si2ss _mm_cvtsi32_ss
#define _mm_set_ps1 _mm_set1_ps
#define _mm_load_ps1 _mm_load1_ps
#define _mm_store_ps1 _mm_store1_ps

__KIT_INTRINSIC __m128 _mm_setr_ps(float __0, float __1, float __2, float __3) {
  return (__m128){__0, __1, __2, __3};
}
__KIT_INTRINSIC __m128 _mm_set_ps(float __3, float __2, float __1, float __0) {
  return (__m128){__0, __1, __2, __3};
}
__KIT_INTRINSIC __m128 _mm_movehl_ps(__m128 __a, __m128 __b) {
  return (__m128){__b[2], __b[3], __a[2], __a[3]};
}
__KIT_INTRINSIC __m128 _mm_movelh_ps(__m128 __a, __m128 __b) {
  return (__m128){__a[0], __a[1], __b[0], __b[1]};
}
__KIT_INTRINSIC __m128 _mm_shuffle_ps(__m128 __a, __m128 __b, int __n) {
  return (__m128){__a[__n & 3], __a[__n >> 2 & 3], __b[__n >> 4 & 3], __b[__n >> 6 & 3]};
}
__KIT_INTRINSIC __m128 _mm_loadl_pi(__m128 __a, const __m64* __p) {
  return __builtin_memcpy(&__a[0], __p, sizeof *__p), __a;
}
__KIT_INTRINSIC __m128 _mm_loadh_pi(__m128 __a, const __m64* __p) {
  return __builtin_memcpy(&__a[2], __p, sizeof *__p), __a;
}
__KIT_INTRINSIC void _mm_storel_pi(__m64* __p, __m128 __a) {
  __builtin_memcpy(__p, &__a[0], sizeof *__p);
}
__KIT_INTRINSIC void _mm_storeh_pi(__m64* __p, __m128 __a) {
  __builtin_memcpy(__p, &__a[2], sizeof *__p);
}
#define _MM_SHUFFLE(d, c, b, a) ((d) << 6 | (c) << 4 | (b) << 2 | (a))
#define _MM_TRANSPOSE4_PS(a, b, c, d)                  \
  do {                                                 \
    const __m128 __a = a, __b = b, __c = c, __d = d;   \
    (a) = _mm_setr_ps(__a[0], __b[0], __c[0], __d[0]); \
    (b) = _mm_setr_ps(__a[1], __b[1], __c[1], __d[1]); \
    (c) = _mm_setr_ps(__a[2], __b[2], __c[2], __d[2]); \
    (d) = _mm_setr_ps(__a[3], __b[3], __c[3], __d[3]); \
  } while (0)

enum _mm_hint { _MM_HINT_NTA, _MM_HINT_T2, _MM_HINT_T1, _MM_HINT_T0 };
#define _mm_prefetch(address, hint) __builtin_prefetch(address, 0, hint)
__KIT_INTRINSIC void _mm_sfence(void) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }
__KIT_INTRINSIC void _mm_pause(void) { __builtin_ia32_pause(); }

__KIT_INTRINSIC unsigned _mm_getcsr(void) {
  unsigned __word;
  __asm__ __volatile__("stmxcsr %0" : "=m"(__word));
  return __word;
}
__KIT_INTRINSIC void _mm_setcsr(unsigned __word) {
  __asm__ __volatile__("ldmxcsr %0" : : "m"(__word));
}
#define _MM_ROUND_NEAREST 0x0000
#define _MM_ROUND_DOWN 0x2000
#define _MM_ROUND_UP 0x4000
#define _MM_ROUND_TOWARD_ZERO 0x6000
#define _MM_ROUND_MASK 0x6000
#define _MM_FLUSH_ZERO_OFF 0x0000
#define _MM_FLUSH_ZERO_ON 0x8000
#define _MM_FLUSH_ZERO_MASK 0x8000
#define _MM_GET_ROUNDING_MODE() (_mm_getcsr() & _MM_ROUND_MASK)
#define _MM_SET_ROUNDING_MODE(mode) _mm_setcsr((_mm_getcsr() & ~_MM_ROUND_MASK) | (mode))
#define _MM_GET_FLUSH_ZERO_MODE() (_mm_getcsr() & _MM_FLUSH_ZERO_MASK)
#define _MM_SET_FLUSH_ZERO_MODE(mode) _mm_setcsr((_mm_getcsr() & ~_MM_FLUSH_ZERO_MASK) | (mode))

/* Programs rely on GCC's header doing this. */
#include <emmintrin.h>
#endif
