// Uninitialised bits may be copied, masked away and passed about.
// REQUIRES: gcc
// RUN: kit-diff --lanes ref,gcc-O0 %s
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct padded {
  char tag;
  long value;
  unsigned low : 3, unset : 9, high : 2;
  long double wide;
};

static struct padded identity(struct padded value) {
  return value;
}

int main(void) {
  struct padded first;
  first.tag = 'a';
  first.low = 5;
  first.high = 2;
  first.wide = 1.5L;
  struct padded second = identity(first), third;
  for (size_t i = 0; i < sizeof second; i++) {
    ((unsigned char *)&third)[i] = ((unsigned char *)&second)[i];
  }
  printf("%c %d %d %Lf\n", third.tag, third.low, third.high, third.wide);

  unsigned char *bits = malloc(2);
  bits[0] |= 0x10;
  bits[0] &= ~0x01;
  bits = realloc(bits, 100);
  printf("%d %d %d\n", bits[0] >> 4 & 1, bits[0] & 1, bits[0] != 0);
  free(bits);

  char short_text[64], copy[64];
  strcpy(short_text, "ab");
  memcpy(copy, short_text, sizeof copy);
  char unterminated[2] = "xy";
  printf("%s %.2s %d\n", copy, unterminated, strncmp(unterminated, "xy", 2));

  FILE *file = tmpfile();
  fwrite(&first, sizeof first, 1, file);
  return fclose(file);
}
