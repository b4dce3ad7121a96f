// A parameter is replaced only if every call is in sight and agrees.
// RUN: kit opt --function=agreed %s | FileCheck %s --check-prefix=REPLACED
// RUN: kit opt --function=disputed %s | FileCheck %s --check-prefix=KEPT
// RUN: kit opt --function=escaped %s | FileCheck %s --check-prefix=KEPT

// REPLACED: and.i32 v1, 7
// KEPT: urem.i32 v1, v2

#define REMAINDER(name) \
  __attribute__((noinline)) static unsigned name(unsigned x, unsigned by) { return x % by; }

REMAINDER(agreed)
REMAINDER(disputed)
REMAINDER(escaped)
unsigned (*hook)(unsigned, unsigned) = escaped;

unsigned caller(unsigned x) {
  return agreed(x, 8) + agreed(~x, 8) + disputed(x, 8) + disputed(x, 4) + escaped(x, 8);
}
