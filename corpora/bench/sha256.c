/* Hashing: the SHA-256 compression function over a buffer. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { block_size = 64, message_size = 3000 * block_size };

static uint8_t message[message_size];
static uint32_t round_constants[64];

/* The first 32 bits of the fraction of a square or cube root. */
static uint32_t root_fraction(int number, int degree) {
  double root = 2;
  for (int step = 0; step < 60; step++) {
    double power = degree == 2 ? root : root * root;
    root = ((degree - 1) * root + number / power) / degree;
  }
  return (uint32_t)((root - (int)root) * 4294967296.0);
}

static void derive_constants(uint32_t state[8]) {
  int count = 0;
  for (int number = 2; count < 64; number++) {
    int divisor = 2;
    while (number % divisor != 0) {
      divisor++;
    }
    if (divisor == number) {
      if (count < 8) {
        state[count] = root_fraction(number, 2);
      }
      round_constants[count++] = root_fraction(number, 3);
    }
  }
}

static uint32_t rotate(uint32_t word, int count) {
  return word >> count | word << (32 - count);
}

static void compress(uint32_t state[8], const uint8_t* block) {
  uint32_t schedule[64];
  for (int i = 0; i < 16; i++, block += 4) {
    schedule[i] = (uint32_t)block[0] << 24 | block[1] << 16 | block[2] << 8 | block[3];
  }
  for (int i = 16; i < 64; i++) {
    uint32_t early = schedule[i - 15];
    uint32_t late = schedule[i - 2];
    schedule[i] = schedule[i - 16] + (rotate(early, 7) ^ rotate(early, 18) ^ early >> 3) +
                  schedule[i - 7] + (rotate(late, 17) ^ rotate(late, 19) ^ late >> 10);
  }
  uint32_t a = state[0], b = state[1], c = state[2], d = state[3];
  uint32_t e = state[4], f = state[5], g = state[6], h = state[7];
  for (int i = 0; i < 64; i++) {
    uint32_t first = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g)) +
                     round_constants[i] + schedule[i];
    uint32_t second =
        (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    h = g;
    g = f;
    f = e;
    e = d + first;
    d = c;
    c = b;
    b = a;
    a = first + second;
  }
  const uint32_t worked[8] = {a, b, c, d, e, f, g, h};
  for (int i = 0; i < 8; i++) {
    state[i] += worked[i];
  }
}

int main(int argc, char** argv) {
  int size = argc > 1 ? atoi(argv[1]) : 100;
  uint32_t state[8];
  derive_constants(state);
  for (int i = 0; i < message_size; i++) {
    message[i] = (uint8_t)(i * 7 + (i >> 8));
  }
  for (int round = 0; round < size; round++) {
    for (int offset = 0; offset < message_size; offset += block_size) {
      compress(state, message + offset);
    }
  }
  for (int i = 0; i < 8; i++) {
    printf("%08x", (unsigned)state[i]);
  }
  printf("\n");
  return 0;
}
