// Complex arithmetic, at run time and in static initialisers.
// RUN: kit run -w %s -lm
// RUN: kit-diff --lanes ref,jit-O0,jit-O2,interp %s
#include "../Inputs/expect.h"

#include <complex.h>
#include <math.h>

static const double complex folded = (1 + 2 * I) * (3 - I) / (1 + I);
static float complex table[] = {1, 2.5f * I, -(1 + I)};

#define ARITHMETIC(type)                                                    \
  do {                                                                      \
    volatile type complex a = 1 + 2 * I, b = 3 - I, d = 1 + I;              \
    EXPECT(a + b == 4 + I && a - b == -2 + 3 * I && a * b == 5 + 5 * I);    \
    EXPECT(a * d / d == a && 4 / d == 2 - 2 * I && 2 - a == 1 - 2 * I);      \
    EXPECT(-a == -1 - 2 * I && ~a == 1 - 2 * I && a != b && !(a - a) && a); \
    type complex c = a;                                                     \
    c *= 2, c += b, c++;                                                    \
    __imag__ c -= 1;                                                        \
    EXPECT(__real__ c == 6 && __imag__ c == 2 && (int)c == 6);              \
  } while (0)

static long double complex swap(long double complex z) { return CMPLXL(cimagl(z), creall(z)); }

int main(void) {
  ARITHMETIC(float);
  ARITHMETIC(double);
  ARITHMETIC(long double);
  EXPECT(folded == 5 && table[1] == 2.5 * I && table[2] == -1 - I);
  volatile long double complex square = -4;
  EXPECT(swap(1 + 2 * I) == 2 + I && csqrtl(square) == 2 * I && cabs(3 + 4 * I) == 5);
  volatile double complex infinite = CMPLX(INFINITY, 1);
  EXPECT(cimag(infinite * 2) == 2 && isinf(creal(infinite * infinite)));
  _Complex int integer = 3 + 4i;
  EXPECT(integer * integer == -7 + 24i && integer * integer / integer == integer);
  EXPECT(HAS_TYPE(1.0f * I + 1.0, double complex) && sizeof(float complex) == 8);
  return OUTCOME;
}
