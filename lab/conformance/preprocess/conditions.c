// Each true condition prints a word, and a wrong branch is an error.
// RUN: kit cc -std=gnu2x -E -P %s | FileCheck %s --match-full-lines
#if 2 + 3 * 4 == 14 && 20 - 5 - 3 == 12 && (1 | 2 ^ 3 & 4) == 3 && -7 / 2 == -3 && -7 % 2 == -1
precedence
#endif
// CHECK: precedence

#if -1 > 0u && -1 < 0xffffffff && (0 ? 0u : -1) > 0 && 0xffffffffffffffff > 0 && (-1 >> 63) == -1
signedness
#endif
// CHECK-NEXT: signedness

#if (1 || 1 / 0) && !(0 && 1 % 0) && (1 ? 1 : 1 / 0) && (0 ? 1 : 0 ? 2 : 3) == 3
unevaluated
#endif
// CHECK-NEXT: unevaluated

#if 'A' == 65 && '\n' == 10 && L'\u00e9' == 233 && 0b101 == 5 && 017 == 15 && 1'000 == 1000
constants
#endif
// CHECK-NEXT: constants

#define KNOWN 0
#define ASKS defined(KNOWN)
#if defined KNOWN && ASKS && !defined(unknown) && !unknown && !int && defined __has_include
names
#endif
// CHECK-NEXT: names

#if 0
  it's not C: "/*" starts no comment here
# if 1 / 0
#  error nested
# else
#  unknown directive
# endif
  /*
#else
  */
#elifdef unknown
# error elifdef
  /* a comment first */ %:elifndef unknown
skipping
#elif 1 / 0
#else
# error else
#endif
// CHECK-NEXT: skipping
