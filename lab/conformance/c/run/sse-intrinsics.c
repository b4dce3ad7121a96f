// The SSE and SSE2 intrinsics must give what the instructions do, which GCC's lane runs.
// RUN: kit-diff --lanes gcc-O0,jit-O0,interp %s
#include <stdio.h>
#include <string.h>
#include <x86intrin.h>

enum { COUNT = 4 };

static const int integers[COUNT][4] = {{0x7fff8000, -1, 0x017f80ff, 5},
                                       {0x7fff8000, 0x12345678, -0x7fffffff - 1, 0x00ff0100},
                                       {3, 0, 0x7f7f7f7f, -300},
                                       {40, 0, 70000, -70000}};
static const float floats[COUNT][4] = {
    {2.5f, -0.0f, 3e9f, 9}, {3.5f, 0.0f, -1.5f, 9}, {-7.25f, 1e-40f, 16, 0.5f}, {2.5f, 1, 2, 3}};
static const double doubles[COUNT][2] = {{2.5, -3e9}, {-3.5, 0.1}, {1e19, 4}, {2.5, 1e-310}};

static unsigned digest;

static void absorb(const void* bytes, size_t size) {
  for (size_t index = 0; index < size; ++index) digest = digest * 33 + ((unsigned char*)bytes)[index];
}

// Prints a digest of `call` over every pair of operands: i and j, f and g, or d and e.
#define TRY(call)                                                              \
  for (int pair = 0; pair < COUNT * COUNT; ++pair) {                           \
    load(pair / COUNT, &i, &f, &d);                                            \
    load(pair % COUNT, &j, &g, &e);                                            \
    const __auto_type result = call;                                           \
    absorb(&result, sizeof result);                                            \
  }                                                                            \
  printf("%s %08x\n", #call, digest), digest = 0
#define INTEGER(name) TRY(_mm_##name(i, j))
#define IMMEDIATE(name) TRY(_mm_##name(i, 3)); TRY(_mm_##name(i, 27))
#define FLOAT(name) TRY(_mm_##name##_ps(f, g)); TRY(_mm_##name##_pd(d, e))
#define FIRST(name) TRY(_mm_##name##_ss(f, g)); TRY(_mm_##name##_sd(d, e))
#define BOTH(name) FLOAT(name); FIRST(name)
#define OF_I(name) TRY(_mm_##name(i))
#define OF_F(name) TRY(_mm_##name(f))
#define OF_D(name) TRY(_mm_##name(d))

static __m128i i, j;
static __m128 f, g;
static __m128d d, e;

static void load(int row, __m128i* whole, __m128* single, __m128d* wide) {
  _mm_store_si128(whole, _mm_loadu_si128((const __m128i*)integers[row]));
  _mm_storeu_ps((float*)single, _mm_loadu_ps(floats[row]));
  _mm_store_pd((double*)wide, _mm_loadu_pd(doubles[row]));
}

int main(void) {
  INTEGER(add_epi8); INTEGER(add_epi16); INTEGER(add_epi32); INTEGER(add_epi64); INTEGER(sub_epi8);
  INTEGER(sub_epi64); INTEGER(adds_epi8); INTEGER(adds_epu8); INTEGER(adds_epi16);
  INTEGER(adds_epu16); INTEGER(subs_epi8); INTEGER(subs_epu8); INTEGER(subs_epi16);
  INTEGER(subs_epu16); INTEGER(packs_epi16); INTEGER(packus_epi16); INTEGER(packs_epi32);
  INTEGER(unpacklo_epi8); INTEGER(unpackhi_epi8); INTEGER(unpacklo_epi16); INTEGER(unpackhi_epi16);
  INTEGER(unpackhi_epi32); INTEGER(unpackhi_epi64); INTEGER(cmpeq_epi8); INTEGER(cmplt_epi16);
  INTEGER(cmpgt_epi32); INTEGER(sll_epi16); INTEGER(srl_epi32); INTEGER(sra_epi16);
  INTEGER(sra_epi32); INTEGER(sll_epi64); INTEGER(and_si128); INTEGER(or_si128);
  INTEGER(xor_si128); INTEGER(andnot_si128); INTEGER(mullo_epi16); INTEGER(mulhi_epi16);
  INTEGER(mulhi_epu16); INTEGER(mul_epu32); INTEGER(madd_epi16); INTEGER(avg_epu8);
  INTEGER(avg_epu16); INTEGER(min_epi16); INTEGER(max_epi16); INTEGER(min_epu8); INTEGER(max_epu8);
  INTEGER(sad_epu8);
  IMMEDIATE(slli_epi16); IMMEDIATE(srli_epi64); IMMEDIATE(srai_epi16); IMMEDIATE(slli_si128);
  IMMEDIATE(srli_si128); IMMEDIATE(shuffle_epi32); IMMEDIATE(shufflelo_epi16);
  IMMEDIATE(shufflehi_epi16);
  BOTH(add); BOTH(sub); BOTH(mul); BOTH(min); BOTH(max); BOTH(cmpeq); BOTH(cmplt); BOTH(cmple);
  BOTH(cmpgt); BOTH(cmpge); BOTH(cmpneq); BOTH(cmpnlt); BOTH(cmpnle); BOTH(cmpngt); BOTH(cmpnge);
  BOTH(cmpord); BOTH(cmpunord);
  FLOAT(and); FLOAT(or); FLOAT(xor); FLOAT(andnot); FLOAT(unpacklo); FLOAT(unpackhi);
  FIRST(div); FIRST(move); FIRST(comieq); FIRST(ucomilt); FIRST(comige);
  OF_I(movemask_epi8); OF_I(cvtepi32_ps); OF_I(cvtepi32_pd); OF_I(cvtsi128_si32); OF_I(move_epi64);
  OF_F(movemask_ps); OF_F(cvtps_epi32); OF_F(cvttps_epi32); OF_F(cvtps_pd); OF_F(cvtss_si32);
  OF_F(cvttss_si64);
  OF_D(movemask_pd); OF_D(cvtpd_epi32); OF_D(cvttpd_epi32); OF_D(cvtpd_ps); OF_D(cvtsd_si32);
  OF_D(cvtsd_si64);
  TRY(_mm_sqrt_ps(_mm_mul_ps(f, f)));
  TRY(_mm_shuffle_ps(f, g, _MM_SHUFFLE(0, 3, 1, 2)));
  TRY(_mm_shuffle_pd(d, e, 1));
  TRY(_mm_movehl_ps(f, _mm_movelh_ps(f, g)));
  TRY(_mm_loadr_ps((float*)&f));
  TRY(_mm_insert_epi16(i, _mm_extract_epi16(j, 2), 5));
  TRY(_mm_set_epi8(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, -16));
  TRY(_mm_set_epi16(1, 2, 3, 4, 5, 6, 7, -8));
  TRY(_mm_set_epi32(1, 2, 3, -4));
  TRY(_mm_set_epi64x(1, -2));
  TRY(_mm_set1_epi16(-3));
  TRY(_mm_loadl_epi64(&i));
}
