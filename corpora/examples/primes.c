/* A correct program, on which every lane agrees: a sieve, a struct by value and a libc callback. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { LIMIT = 1000 };

struct gap {
  int after;
  int length;
};

static int longest_first(const void *left, const void *right) {
  const struct gap *a = left, *b = right;
  return a->length != b->length ? b->length - a->length : a->after - b->after;
}

int main(void) {
  static unsigned char composite[LIMIT];
  struct gap gaps[LIMIT];
  int count = 0, previous = 2;
  for (int n = 3; n < LIMIT; n += 2) {
    if (composite[n])
      continue;
    for (int multiple = n * n; multiple < LIMIT; multiple += n)
      composite[multiple] = 1;
    gaps[count++] = (struct gap){.after = previous, .length = n - previous};
    previous = n;
  }
  qsort(gaps, count, sizeof *gaps, longest_first);
  printf("%d primes below %d (n / ln n = %.1f)\n", count + 1, LIMIT, LIMIT / log(LIMIT));
  printf("the longest gap is %d, after %d\n", gaps[0].length, gaps[0].after);
  return 0;
}
