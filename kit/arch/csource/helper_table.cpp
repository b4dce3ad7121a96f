// The IR's semantics in C. Nothing here is undefined for any operands; it relies only on a
// conversion to a signed type wrapping, and on `>>` keeping the sign. `1u *` keeps a narrow product
// from being computed as an `int`.
#include <algorithm>

#include "kit/arch/csource/prelude.h"

namespace kit::arch::csource {

namespace {

constexpr Helper helpers[] = {
    // The C library.
    {"abort", "void abort(void);", "v"},
    {"raise", "int raise(int);", "ii"},
    {"malloc", "void *malloc(uptr);", "pz"},
    {"free", "void free(void *);", "vp"},
    {"memcpy", "void *memcpy(void *, const void *, uptr);", "pppz"},
    {"memmove", "void *memmove(void *, const void *, uptr);", "pppz"},
    {"memset", "void *memset(void *, int, uptr);", "ppiz"},
    {"sqrt", "double sqrt(double);", "dd"},
    {"_setjmp", "int _setjmp(void *) ATTRIBUTES(returns_twice);", "ip"},
    {"_longjmp", "void _longjmp(void *, int) ATTRIBUTES(noreturn);", "vpi"},

    // Types.
    {"i128", "typedef unsigned __int128 u128;\ntypedef __int128 i128;"},
    // Clang 19 loses the argument after a bare one that finds a single register left on x86-64.
    {"variadic_u128", "$+i128\ntypedef struct { u128 value; } $N;"},
    {"f80", "typedef long double f80;"},
    {"f128", R"(#if __LDBL_MANT_DIG__ == 113
typedef long double f128;
#else
typedef __float128 f128;
#endif)"},
    {"any", "typedef $T ATTRIBUTES(may_alias) $N;"},
    {"unaligned", "typedef $T ATTRIBUTES(may_alias, aligned(1)) $N;"},
    {"stdarg", "#include <stdarg.h>"},
    {"va_room", "$+stdarg\ntypedef union { va_list list; u64 room[4]; } $N;"},
    {"separate_rounding", R"(/* A product is rounded before it is added. */
#if defined __clang__ || !defined __GNUC__
#pragma STDC FP_CONTRACT OFF
#elif defined __FP_FAST_FMA
#pragma GCC optimize("fp-contract=off")
#endif)"},

    // Endings. The signals are SIGFPE and SIGSEGV.
    {"arithmetic_fault", R"(static inline void $N(void) {
  ${raise}(8);
  ${abort}();
})"},
    {"memory_fault", R"(static inline void $N(void) {
  ${raise}(11);
  ${abort}();
})"},

    // Division: by the portable rule, and then with each kind of target's edges.
    {"sdiv", R"(static inline $T $N($T a, $T b) {
  if (b == 0) ${abort}();
  return ($S)b == -1 ? ($T)-a : ($T)(($S)a / ($S)b);
})"},
    {"srem", R"(static inline $T $N($T a, $T b) {
  if (b == 0) ${abort}();
  return ($S)b == -1 ? 0 : ($T)(($S)a % ($S)b);
})"},
    {"udiv", R"(static inline $T $N($T a, $T b) {
  if (b == 0) ${abort}();
  return a / b;
})"},
    {"urem", R"(static inline $T $N($T a, $T b) {
  if (b == 0) ${abort}();
  return a % b;
})"},
    {"sdiv_or_fault", R"(static inline $T $N($T a, $T b) {
  if (b == 0 || (($S)b == -1 && a == ($T)1 << ($W - 1))) ${arithmetic_fault}();
  return ($T)(($S)a / ($S)b);
})"},
    {"srem_or_fault", "static inline $T $N($T a, $T b) { return a - ${sdiv_or_fault}(a, b) * b; }"},
    {"udiv_or_fault", R"(static inline $T $N($T a, $T b) {
  if (b == 0) ${arithmetic_fault}();
  return a / b;
})"},
    {"urem_or_fault", "static inline $T $N($T a, $T b) { return a - ${udiv_or_fault}(a, b) * b; }"},
    {"sdiv_or_zero", "static inline $T $N($T a, $T b) { return b == 0 ? 0 : ${sdiv}(a, b); }"},
    {"udiv_or_zero", "static inline $T $N($T a, $T b) { return b == 0 ? 0 : a / b; }"},
    {"sdiv_or_ones", "static inline $T $N($T a, $T b) { return b == 0 ? ~b : ${sdiv}(a, b); }"},
    {"udiv_or_ones", "static inline $T $N($T a, $T b) { return b == 0 ? ~b : a / b; }"},
    {"srem_or_dividend", "static inline $T $N($T a, $T b) { return b == 0 ? a : ${srem}(a, b); }"},
    {"urem_or_dividend", "static inline $T $N($T a, $T b) { return b == 0 ? a : a % b; }"},

    // Other integer arithmetic.
    {"umulh", R"(static inline $T $N($T a, $T b) {
  const int half = $W / 2;
  const $T low = ($T)-1 >> half;
  const $T middle = (a >> half) * (b & low) + ((a & low) * (b & low) >> half);
  const $T other = (a & low) * (b >> half) + (middle & low);
  return (a >> half) * (b >> half) + (middle >> half) + (other >> half);
})"},
    {"smulh", R"(static inline $T $N($T a, $T b) {
  return ${umulh}(a, b) - (($S)a < 0 ? b : 0) - (($S)b < 0 ? a : 0);
})"},
    {"rotl", "static inline $T $N($T a, $T b) { return a << b % $W | a >> -b % $W; }"},
    {"rotr", "static inline $T $N($T a, $T b) { return a >> b % $W | a << -b % $W; }"},
    {"popcount", R"(static inline $T $N($T a) {
  $T count = 0;
  for (; a != 0; a &= a - 1) ++count;
  return count;
})"},
    {"clz", R"(static inline $T $N($T a) {
  $T count = $W;
  for (; a != 0; a >>= 1) --count;
  return count;
})"},
    {"ctz", R"(static inline $T $N($T a) {
  $T count = 0;
  if (a == 0) return $W;
  for (; (a & 1) == 0; a >>= 1) ++count;
  return count;
})"},
    {"bswap", R"(static inline $T $N($T a) {
  $T swapped = 0;
  for (int shift = 0; shift < $W; shift += 8) swapped = ($T)(swapped << 8 | (a >> shift & 255));
  return swapped;
})"},
    {"sadd_overflow", R"(static inline $T $N($T a, $T b, volatile _Bool *overflowed) {
  const $T sum = ($T)(a + b);
  *overflowed = ($S)((sum ^ a) & (sum ^ b)) < 0;
  return sum;
})"},
    {"ssub_overflow", R"(static inline $T $N($T a, $T b, volatile _Bool *overflowed) {
  const $T difference = ($T)(a - b);
  *overflowed = ($S)((a ^ b) & (a ^ difference)) < 0;
  return difference;
})"},
    {"smul_overflow", R"(static inline $T $N($T a, $T b, volatile _Bool *overflowed) {
  const $T product = ($T)(1u * a * b);
  if (($S)a == -1) *overflowed = b == ($T)1 << ($W - 1);
  else *overflowed = a != 0 && ($S)product / ($S)a != ($S)b;
  return product;
})"},
    {"uadd_overflow", R"(static inline $T $N($T a, $T b, volatile _Bool *overflowed) {
  *overflowed = ($T)(a + b) < a;
  return ($T)(a + b);
})"},
    {"usub_overflow", R"(static inline $T $N($T a, $T b, volatile _Bool *overflowed) {
  *overflowed = a < b;
  return ($T)(a - b);
})"},
    {"umul_overflow", R"(static inline $T $N($T a, $T b, volatile _Bool *overflowed) {
  const $T product = ($T)(1u * a * b);
  *overflowed = a != 0 && product / a != b;
  return product;
})"},

    // Floats.
    {"bitcast", R"(static inline $T $N($F a) {
  union { $F from; $T to; } both;
  both.from = a;
  return both.to;
})"},
    {"from_words", R"(static inline $T $N(u64 low, u64 high) {
  union { u64 words[2]; $T value; } both = {{low, high}};
  return both.value;
})"},
    {"fabs", R"(static inline $T $N($T a) {
  union { $T value; u8 bytes[sizeof($T)]; } both = {a};
  both.bytes[$W / 8 - 1] &= 127;
  return both.value;
})"},
    // The library would set errno. A double has enough bits that rounding twice does no harm.
    {"fsqrt", "static inline $T $N($T a) { return a < 0 ? (a - a) / (a - a) : ($T)${sqrt}(a); }"},
    {"differ", "static inline _Bool $N($T a, $T b) { return a < b || a > b; }"},
    {"ftoi_s", R"(static inline $T $N($F a) {
  const $T least = ($T)(($T)1 << ($W - 1));
  if (a != a) return 0;
  if (a <= -0x1p$W / 2) return least;
  return a >= 0x1p$W / 2 ? ($T)(least - 1) : ($T)($S)a;
})"},
    {"ftoi_u", R"(static inline $T $N($F a) {
  return a >= 0x1p$W ? ($T)-1 : a > 0 ? ($T)a : 0;
})"},
    {"ftoi_s_or_min", R"(static inline $T $N($F a) {
  return a > -0x1p$W / 2 && a < 0x1p$W / 2 ? ($T)($S)a : ($T)1 << ($W - 1);
})"},
    {"ftoi_u_by_signed", R"(static inline $T $N($F a) {
  const u64 top = (u64)1 << 63;
  if ($W == 64 && a >= 0x1p63) return a < 0x1p64 ? ($T)a : 0;
  return ($T)(a > -0x1p63 && a < 0x1p63 ? (u64)(i64)a : top);
})"},
    {"ftoi_s_nan_high", "static inline $T $N($F a) { return a != a ? ($T)-1 / 2 : ${ftoi_s}(a); }"},
    {"ftoi_u_nan_high", "static inline $T $N($F a) { return a != a ? ($T)-1 : ${ftoi_u}(a); }"},

    // Memory. An f80 has ten bytes, and the six after them are not its own.
    {"load_f80", R"($+f80
static inline f80 $N(ptr from) {
  f80 value = 0;
  ${memcpy}(&value, from, 10);
  return value;
})"},
    {"store_volatile_f80", R"($+f80
static inline void $N(ptr to, f80 value) {
  for (int index = 0; index < 10; index++) ((volatile u8 *)to)[index] = ((u8 *)&value)[index];
})"},
    {"store_f80", "$+f80\nstatic inline void $N(ptr to, f80 value) { ${memcpy}(to, &value, 10); }"},
    {"copy", R"(static inline void $N(ptr to, ptr from, uptr size) {
  if (size != 0) ${memmove}(to, from, size);
})"},
    {"fill", R"(static inline void $N(ptr to, u8 byte, uptr size) {
  if (size != 0) ${memset}(to, byte, size);
})"},
    {"copy_volatile", R"(static inline void $N(ptr to, ptr from, uptr size) {
  for (uptr index = 0; index < size; ++index) {
    ((volatile u8 *)to)[index] = ((volatile u8 *)from)[index];
  }
})"},
    {"fill_volatile", R"(static inline void $N(ptr to, u8 byte, uptr size) {
  for (uptr index = 0; index < size; ++index) ((volatile u8 *)to)[index] = byte;
})"},
    {"load_field", R"(static inline $T $N(ptr unit, int offset, int width) {
  volatile u8 *byte = ADD(unit, offset / 8);
  $T value = *byte >> offset % 8;
  for (int done = 8 - offset % 8; done < width; done += 8) value |= ($T)(($T)*++byte << done);
  return value & ($T)-1 >> ($W - width);
})"},
    {"load_signed_field", R"(static inline $T $N(ptr unit, int offset, int width) {
  const $T sign = ($T)(($T)1 << (width - 1));
  return ($T)((${load_field}(unit, offset, width) ^ sign) - sign);
})"},
    {"store_field", R"(static inline void $N(ptr unit, int offset, int width, $T value) {
  volatile u8 *byte = ADD(unit, offset / 8);
  for (int done = 0, shift = offset % 8; done < width; done += 8 - shift, shift = 0, ++byte) {
    const unsigned mask = (width - done < 8 ? (1u << (width - done)) - 1 : 255) << shift;
    *byte = (u8)((*byte & ~mask) | ((unsigned)(value >> done) << shift & mask));
  }
})"},
    {"atomic_cas", R"(static inline $T $N(ptr cell, $T expected, $T desired, volatile _Bool *done) {
  const _Bool swapped = __atomic_compare_exchange_n((volatile ${any} *)cell, &expected, desired, 0,
                                                    __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
  if (done != 0) *done = swapped;
  return expected;
})"},

    // C cannot give stack back at will, so each allocation is a block of the heap.
    {"stack", R"(struct kit_block { struct kit_block *below; uptr total; };
#ifdef __GNUC__
static __thread struct kit_block *$N;
#else
static struct kit_block *$N;
#endif)"},
    {"alloca", R"(static inline ptr $N(uptr size, uptr alignment) {
  const uptr limit = 64 << 20, used = ${stack} != 0 ? ${stack}->total : 0;
  const uptr extra = sizeof(struct kit_block) + alignment;
  struct kit_block *block = used < limit && size < limit ? ${malloc}(size + extra) : 0;
  if (block == 0) ${memory_fault}();
  block->below = ${stack};
  block->total = used + size + extra;
  ${stack} = block;
  return ADD(block + 1, -(uptr)(block + 1) & (alignment - 1));
})"},
    {"stack_restore", R"(static inline void $N(ptr mark) {
  while (${stack} != 0 && ${stack} != mark) {
    struct kit_block *top = ${stack};
    ${stack} = top->below;
    ${free}(top);
  }
})"},
    {"escaped",
     "/* What has had its address stored here stays in memory across a longjmp. */\n"
     "static volatile ptr $N;"},
};

}  // namespace

const Helper* find_helper(std::string_view name) {
  const Helper* row = std::ranges::find(helpers, name, &Helper::name);
  return row == std::end(helpers) ? nullptr : row;
}

std::vector<std::string_view> library_function_names() {
  std::vector<std::string_view> names;
  for (const Helper& row : helpers) {
    if (!row.library_type.empty()) {
      names.push_back(row.name);
    }
  }
  return names;
}

}  // namespace kit::arch::csource
