/* Formats integers, floats and strings with stb_sprintf. */
#define STB_SPRINTF_IMPLEMENTATION
#include <stb/stb_sprintf.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char** argv) {
  const int count = (argc > 1 ? atoi(argv[1]) : 100) * 15000;
  unsigned sum = 0;
  for (int index = 0; index < count; index++) {
    char text[128];
    const int length = stbsp_snprintf(text, sizeof text, "%d %-8s %08x %.4f %g", index * 7 - 500,
                                      index % 2 ? "odd" : "even", sum, index / 7.0, index * 1e-3);
    sum = sum * 31 + (unsigned)length + (unsigned char)text[length / 2];
  }
  printf("%u\n", sum);
  return 0;
}
