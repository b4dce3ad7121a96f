// Records by value, temporaries, and variable arguments.
// RUN: kit run -w %s -lm
// RUN: kit-diff --lanes ref,jit-O0,jit-O2,interp %s
#include "../Inputs/expect.h"

#include <stdarg.h>

struct Pair { float real; char letter; };
struct Large { long values[5]; };
union Number { int integer; double real; };
typedef union { int* integer; const char* text; } Pointer __attribute__((transparent_union));

static struct Large count_from(long first) { return (struct Large){first, first + 1, first + 2}; }
static long spoil(struct Large large) { return large.values[0] = 9; }
static int first_byte(Pointer pointer) { return *pointer.text; }

static double sum(const char* kinds, va_list list) {
  double total = 0;
  for (; *kinds; ++kinds) {
    total += *kinds == 'i' ? va_arg(list, int) : *kinds == 'd' ? va_arg(list, double)
           : *kinds == 'e' ? va_arg(list, long double) : *kinds == 'p' ? va_arg(list, struct Pair).real
           : va_arg(list, struct Large).values[2];
  }
  return total;
}

static double sum_twice(const char* kinds, ...) {
  va_list list, copy;
  va_start(list, kinds);
  va_copy(copy, list);
  double total = sum(kinds, list) + sum(kinds, copy);
  va_end(copy);
  va_end(list);
  return total;
}

static int counter;
static int bump(void) { return counter += 10; }

int main(void) {
  struct Large a = count_from(1), b, c;
  EXPECT(spoil(a) == 9 && a.values[0] == 1 && count_from(5).values[2] == 7);
  EXPECT((c = b = a).values[1] == 2 && (counter ? a : count_from(8)).values[0] == 8);
  a = (struct Large){a.values[1], a.values[0]};
  EXPECT(a.values[0] == 2 && a.values[1] == 1 && c.values[2] == 3);
  EXPECT(sum_twice("idepl", (char)1, 2.0f, 3.0L, (struct Pair){4}, count_from(3)) == 30);
  EXPECT(((union Number)2.5).real == 2.5 && first_byte("x") == 'x');
  counter += bump();
  EXPECT(counter == 20);
  return OUTCOME;
}
