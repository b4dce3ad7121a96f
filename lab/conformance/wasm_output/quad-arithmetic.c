// Products and quotients of binary128 numbers are those of libgcc, also at the edges.
// REQUIRES: gcc
// RUN: gcc -O1 %s -o %t.gcc && %t.gcc > %t.expected
// RUN: %{cc} %s -o %t.wasm && %{node} %t.wasm | diff %t.expected -
#include <stdint.h>
#include <stdio.h>

typedef union {
#ifdef __wasm__
  long double value;
#else
  _Float128 value;
#endif
  uint64_t halves[2];
} Quad;

static uint64_t draw(void) {
  static uint64_t state = 1;
  state = state * 6364136223846793005u + 1442695040888963407u;
  return state ^ state >> 29;
}

// Long runs of ones and zeros make carries and ties.
static uint64_t pattern(void) {
  const unsigned shift = draw() % 64;
  const uint64_t choices[] = {0, UINT64_MAX, UINT64_MAX >> shift, UINT64_MAX << shift,
                              (uint64_t)1 << shift, draw()};
  return choices[draw() % 6];
}

static Quad operand(void) {
  static const int near[] = {0, 0, 0x2000, 0x3f90, 0x3fff, 0x3fff, 0x4070, 0x6000, 0x7fff};
  const int base = near[draw() % 9];
  const uint64_t exponent = (base + draw() % 3 - 1) & 0x7fff;
  Quad quad;
  quad.halves[0] = pattern();
  quad.halves[1] = pattern() >> 16 | exponent << 48;
  quad.halves[1] |= draw() << 63;
  return quad;
}

static uint64_t mix(uint64_t sum, Quad result) {
  if (result.value != result.value) {
    return sum * 31;
  }
  return (sum * 31 + result.halves[0]) * 37 + result.halves[1];
}

int main(void) {
  for (int line = 0; line < 100; line++) {
    uint64_t products = 0;
    uint64_t quotients = 0;
    for (int pair = 0; pair < 1000; pair++) {
      const Quad left = operand();
      const Quad right = operand();
      products = mix(products, (Quad){left.value * right.value});
      quotients = mix(quotients, (Quad){left.value / right.value});
    }
    printf("%016llx %016llx\n", (unsigned long long)products, (unsigned long long)quotients);
  }
}
