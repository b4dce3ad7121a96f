// GCC computes with a bit-field wider than `int` in just the field's width.
// RUN: kit run %s
// RUN: kit-diff --lanes ref,jit-O0,jit-O2,interp,gcc-O0 %s
#include "../Inputs/expect.h"

struct Fields {
  unsigned long long narrow : 33, wide : 40;
  long long has_sign : 40;
};

int main(void) {
  struct Fields fields = {1 << 20, 0xff00000001, -2};
  EXPECT(fields.narrow * fields.narrow == 0 && fields.narrow * 0x100000ull == 1ull << 40);
  EXPECT(fields.wide << 8 == 0x100 && ~fields.wide == 0xfffffffe && -fields.wide == 0xffffffff);
  EXPECT(fields.narrow - fields.wide == 0x1000fffff && fields.wide + -1 == 0xff00000000);
  EXPECT(fields.has_sign < 0u && fields.has_sign > fields.wide && fields.has_sign / 2 == -1);
  EXPECT((fields.wide ? fields.has_sign : fields.wide) == 0xfffffffffe);
  fields.wide /= -1;
  EXPECT(fields.wide == 0 && sizeof(fields.wide + 1) == 8 && fields.narrow * 1.5 == 0x180000);
  return OUTCOME;
}
