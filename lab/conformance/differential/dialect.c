// The flags that choose a dialect reach ref, kit's lanes and outside compilers alike.
//
// REQUIRES: gcc
// RUN: %{diff} --lanes ref,jit-O0,gcc-O0 -std=c99 -fwrapv -funsigned-char -DGONE -UGONE %s \
// RUN:   | FileCheck %s
// CHECK: agree: 3 lanes
// CHECK: "199901 200 -2147483648"
//
// RUN: %{diff} --lanes ref --runner native-O0=true -std=c99 -fwrapv -UGONE %s \
// RUN:   | FileCheck %s --check-prefix=AGAIN
// AGAIN: reproduce: {{.*}} -UGONE -std=c99 -fwrapv
//
// RUN: %{diff} -std=c++17 %s | FileCheck %s --check-prefix=STANDARD
// STANDARD: -std= takes c or gnu {{.*}} not 'c++17'
// RUN: %{diff} -ffast-math %s | FileCheck %s --check-prefix=FEATURE
// FEATURE: -f takes wrapv, {{.*}} not 'fast-math'
#ifdef GONE
#error GONE is defined
#endif
int printf(const char*, ...);

int main(void) {
  volatile int most = 2147483647;
  volatile char byte = (char)200;
  printf("%ld %d %d\n", __STDC_VERSION__, byte, most + 1);
  return 0;
}
