// The integer promotions, the usual arithmetic conversions, and the types of constants.
// RUN: kit run -w %s -lm
// RUN: kit-diff --lanes ref,jit-O0,jit-O2,interp %s
#include "../Inputs/expect.h"

#include <limits.h>
#include <stddef.h>

struct Bits {
  unsigned narrow : 5;
  unsigned full : 32;
  unsigned long small : 7;
  signed int negative : 3;
  _Bool flag : 1;
};

enum Small { ZERO, ONE };
enum Signed { MINUS = -1 };
enum Wide { HUGE_VALUE = 1ULL << 40, AFTER };
enum __attribute__((packed)) Tiny { TINY = 200 };

static int promotions(unsigned char byte, short half, struct Bits bits) {
  EXPECT(HAS_TYPE(+byte, int) && HAS_TYPE(byte << 1L, int) && HAS_TYPE(half + half, int));
  EXPECT(HAS_TYPE(1U + 1L, long) && HAS_TYPE(1UL + 1LL, unsigned long long));
  EXPECT(HAS_TYPE(1.0f + 1L, float) && HAS_TYPE(1.0f + 1.0, double));
  EXPECT(HAS_TYPE(+bits.narrow, int) && HAS_TYPE(+bits.full, unsigned) && HAS_TYPE(+bits.small, int));
  EXPECT(bits.narrow - 10 < 0 && (unsigned)bits.narrow - 10 > 0);
  EXPECT((bits.narrow = 35) == 3 && (bits.narrow = 1) - 2 < 0 && (0, bits.narrow) - 2 < 0);
  EXPECT((bits.negative = 7) == -1 && bits.negative-- == -1 && (bits.negative *= 3) == 2);
  EXPECT((bits.flag = 4) == 1 && --bits.flag == 0 && --bits.flag == 1);
  return ~byte;
}

static void run_time(double real, long integer, unsigned long large) {
  EXPECT((int)-real == -3 && (unsigned char)real == 3 && (_Bool)(real - 3.5) == 1);
  EXPECT((signed char)integer == -1 && (unsigned short)integer == 511);
  EXPECT((double)large == 0x1p64 && (float)large == 0x1p64f && (long double)large == large);
  char sum = 100;
  sum += real;
  EXPECT(sum == 103);
  unsigned char wrapped = 250;
  wrapped += 10;
  EXPECT(wrapped == 4 && (wrapped <<= 7) == 0);
  EXPECT(-integer / 4 == -127 && -integer % 4 == -3 && large / 8 == large >> 3 && large % 8 == 7);
  __int128 wide = (__int128)large * integer;
  EXPECT(wide >> 64 == 510 && (unsigned __int128)-1 / large == ((unsigned __int128)1 << 64) + 1);
}

int main(void) {
  EXPECT(promotions(1, 2, (struct Bits){4}) == -2);
  run_time(3.75, 511, ULONG_MAX);
  EXPECT(HAS_TYPE(2147483648, long) && HAS_TYPE(0x80000000, unsigned) && HAS_TYPE('a', int));
  EXPECT(HAS_TYPE(sizeof 1, size_t) && HAS_TYPE(L'a', wchar_t) && sizeof(u"ab") == 6);
  EXPECT(-1 > 0U && -1L < 0U && (1 ? -1 : 0U) > 0 && -7 / 2 == -3 && -7 >> 1 == -4);
  EXPECT((enum Small)-1 > 0 && (enum Signed)-1 < 0 && HAS_TYPE(ONE, int));
  EXPECT(sizeof(enum Wide) == 8 && AFTER == (1ULL << 40) + 1 && sizeof(enum Tiny) == 1);
  EXPECT(HAS_TYPE(1 ? (const int*)0 : (volatile void*)1, const volatile void*));
  EXPECT(HAS_TYPE(1 ? (int*)1 : (void*)0, int*) && HAS_TYPE("text", char*));
  return OUTCOME;
}
