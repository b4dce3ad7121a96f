// What GCC takes beyond the standard in static initialisers and in prototypes.
// RUN: kit run %s -lm
// RUN: kit-diff --lanes jit-O0,jit-O2,interp,gcc-O0 %s
#include <math.h>
#include <string.h>

#include "../Inputs/expect.h"

static int table[2];
static const int exists = &table[1] != 0, is_null = !(table + 1), order = strcmp("a", "b") < 0;
static const double root = sqrt(2), power = pow(2, -3), logarithm = log(2) + floor(-0.5);
static const float single = cosf(0);
enum { overflows = __builtin_mul_overflow_p(1 << 16, 1 << 15, 0), fits = __builtin_add_overflow_p(-1, 1u, 0u) };

typedef union {
  int* whole;
  char* bytes;
} Pointer __attribute__((transparent_union));
static int first(Pointer pointer);
static int first(int* pointer) { return *pointer; }

typedef short Shorts __attribute__((vector_size(8)));

int main(void) {
  EXPECT(exists && !is_null && order && overflows && !fits && first(table) == 0);
  EXPECT(root == 0x1.6a09e667f3bcdp0 && power == 0.125 && single == 1);
  EXPECT(logarithm == 0x1.62e42fefa39efp-1 - 1);
  const Shorts mixed = __builtin_shufflevector((Shorts){1, 2, 3, 4}, (Shorts){5, 6, 7, 8}, 7, 0, 4, 2);
  EXPECT(mixed[0] == 8 && mixed[1] == 1 && mixed[2] == 5 && mixed[3] == 3);
  EXPECT(strcmp(__builtin_FILE(), __FILE__) == 0 && __builtin_powi(table[0] + 2, -2) == 0.25);
  return OUTCOME;
}
