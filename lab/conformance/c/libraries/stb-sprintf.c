// stb's sprintf, unchanged, must write what the C library's does.
// REQUIRES: stb
// RUN: kit-diff --lanes all %s
// RUN: kit run %s
#define STB_SPRINTF_NOUNALIGNED
#define STB_SPRINTF_STATIC
#define STB_SPRINTF_IMPLEMENTATION
#include <stb/stb_sprintf.h>
#include <string.h>

#include "../Inputs/expect.h"

static char ours[256], theirs[256];
// stb looks for the end of a string a word at a time, so it needs room after it.
#define PADDED(text) ((const char[64]){text})
static const char letters[16] = "abcdef";

#define COMPARE(format, ...)                                      \
  stbsp_snprintf(ours, sizeof ours, PADDED(format), __VA_ARGS__); \
  snprintf(theirs, sizeof theirs, format, __VA_ARGS__);           \
  puts(ours);                                                     \
  EXPECT(strcmp(ours, theirs) == 0)

int main(void) {
  COMPARE("%d %5d|%-5d|%05d %+d %u", -42, 7, 7, -7, 7, 4000000000u);
  COMPARE("%lld %llx %#o %#X", -1234567890123456789ll, 0xfedcba9876543210ull, 8u, 255u);
  COMPARE("%c %.3s|%8s|%-*s|", 'k', letters, letters + 1, 6, letters + 3);
  COMPARE("%f %.0f %10.3f %.15f", 3.25, 1e15, -2.0 / 3, 0.1);
  COMPARE("%e %.3E %g %g %g", 12345.678, 1e-300, 0.0001, 1e20, 100.5);
  COMPARE("%.4a %g %g %g %g %g %g %g %g %d", 1.5, 2., 3., 4., 5., 6., 7., 8., 9., 10);
  stbsp_snprintf(ours, sizeof ours, PADDED("%'d %b"), 1234567, 10);
  EXPECT(strcmp(ours, "1,234,567 1010") == 0);
  return OUTCOME;
}
