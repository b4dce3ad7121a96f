// The values and types of constants.
// RUN: kit run -w -std=gnu2x %s
#include <string.h>

#define HAS_TYPE(value, type) _Static_assert(_Generic(value, type: 1, default: 0), #value)
HAS_TYPE(2147483647, int);
HAS_TYPE(2147483648, long);
HAS_TYPE(0x80000000, unsigned);
HAS_TYPE(040000000000, long);
HAS_TYPE(0x8000000000000000, unsigned long);
HAS_TYPE(4294967296u, unsigned long);
HAS_TYPE(1LL, long long);
HAS_TYPE(1llU, unsigned long long);
HAS_TYPE(0xffffffffffffffffLL, unsigned long long);
HAS_TYPE(1e0f, float);
HAS_TYPE(09.5, double);
HAS_TYPE(0x.8p1L, long double);
HAS_TYPE(u'a', unsigned short);

_Static_assert(0b1010'1010 == 0xAa && 0'17 == 15 && 0x1e + 1 == 31);
_Static_assert('ab' == 0x6162 && '\e' == 27 && '\0' == 0 && '\'' == 39 && '\377' == (char)255);
_Static_assert(u'é' == 0xe9 && U'\U0001f600' == 0x1f600 && L'\x1234' == 0x1234);
_Static_assert(sizeof "\x1" "2" == 3 && sizeof "\1234" == 3 && sizeof("a" L"é") == 12);

int main(void) {
  const unsigned short pair[] = {0xd83d, 0xde00, 0};
  if (memcmp(u"😀", pair, sizeof pair) != 0 || strcmp("\u20ac", "\xe2\x82\xac") != 0) {
    return 1;
  }
  // Just above a tie between two floats, which rounding through double would lose.
  if (1.00000005960464477539062500000000001f != 0x1.000002p0f) {
    return 2;
  }
  return 0.1 != 0x1.999999999999ap-4 || 4.9e-324 != 0x1p-1074;
}
