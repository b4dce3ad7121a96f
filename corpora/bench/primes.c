/* Integer arithmetic: a sieve, checked by modular powers and greatest common divisors. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { segment = 100000 };

static uint8_t is_composite[segment];

/* Marks the composites among the `segment` numbers from `first`. */
static void sieve(uint32_t first) {
  for (int i = 0; i < segment; i++) {
    is_composite[i] = (first + i) % 2 == 0;
  }
  for (uint32_t factor = 3; factor * factor < first + segment; factor += 2) {
    for (uint32_t i = (factor - first % factor) % factor; i < segment; i += factor) {
      is_composite[i] = 1;
    }
  }
}

static uint32_t power_modulo(uint64_t base, uint32_t exponent, uint32_t modulus) {
  uint64_t result = 1;
  for (; exponent != 0; exponent >>= 1) {
    if (exponent & 1) {
      result = result * base % modulus;
    }
    base = base * base % modulus;
  }
  return (uint32_t)result;
}

static uint32_t greatest_common_divisor(uint32_t left, uint32_t right) {
  while (right != 0) {
    uint32_t remainder = left % right;
    left = right;
    right = remainder;
  }
  return left;
}

int main(int argc, char** argv) {
  int size = argc > 1 ? atoi(argv[1]) : 100;
  long primes = 0;
  long confirmed = 0;
  long divisors = 0;
  uint32_t previous = 3;
  for (int round = 0; round < size; round++) {
    uint32_t first = 1000000 + (uint32_t)(round % 1000) * segment;
    sieve(first);
    for (uint32_t i = 0; i < segment; i++) {
      if (!is_composite[i] && ++primes % 4 == 0) {
        uint32_t prime = first + i;
        confirmed += power_modulo(2, prime - 1, prime) == 1;
        divisors += greatest_common_divisor(prime - 1, previous - 1);
        previous = prime;
      }
    }
  }
  printf("%ld primes, %ld confirmed, divisors %ld\n", primes, confirmed, divisors);
  return 0;
}
