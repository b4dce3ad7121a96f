// GNU C's vector types.
// RUN: kit run -w %s -lm
// RUN: kit-diff --lanes ref,jit-O0,jit-O2,interp %s
#include "../Inputs/expect.h"

typedef int Ints __attribute__((vector_size(16)));
typedef float Floats __attribute__((vector_size(16)));
typedef unsigned char Bytes __attribute__((vector_size(8)));
typedef double Wide __attribute__((vector_size(32)));

static Ints table[] = {{1, 2}, (Ints){5, 6, 7, 8}};
static Floats scale(Floats vector, float factor) { return vector * factor; }
static Wide negate(Wide vector) { return -vector; }

int main(void) {
  Ints a = {1, 2, 3, 4}, b = table[1];
  Ints c = (a + b) * 2 - (a << 1);
  EXPECT(c[0] == 10 && c[3] == 16 && (b % a)[2] == 1 && (~a)[0] == -2 && table[0][2] == 0);
  c = a > 2;
  EXPECT(c[1] == 0 && c[2] == -1);
  a[1] = 9, a += 1;
  EXPECT(a[1] == 10 && scale((Floats){1, 2, 3, 4}, 0.5f)[2] == 1.5f && negate((Wide){0, 0, 0, 2})[3] == -2);
  Bytes bytes = (Bytes)0x01020304050607ffLL + 1;
  EXPECT((long long)bytes == 0x0203040506070800LL && ((Ints)(Floats){1})[0] == 0x3f800000);
  c = __builtin_shuffle(a, b, (Ints){7, 0, 9, 4});
  EXPECT(c[0] == 8 && c[1] == 2 && c[2] == 10 && c[3] == 5);
  EXPECT(__builtin_convertvector(b, Floats)[3] == 8.0f);
  return OUTCOME;
}
