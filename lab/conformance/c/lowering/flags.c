// What the front end tells later stages about each operation.
// RUN: kit cc --emit=ir %s -o - | FileCheck %s
// RUN: kit cc --emit=ir -fportable-edges %s -o - | FileCheck %s --check-prefix=PORTABLE
#include <setjmp.h>

// PORTABLE-NOT: target_
// CHECK-LABEL: {{^}}function @edges
// CHECK: sdiv {{.*}} target_div
// CHECK: ftoi_s {{.*}} target_ftoi
// CHECK: shl {{.*}} target_shift
int edges(int a, int b, double c) { return a / b << (short)c; }

struct __attribute__((packed)) Packed { char first; int numbers[2]; };
// CHECK-LABEL: {{^}}function @packed
// CHECK: load {{.*}} unaligned
int packed(struct Packed* record, long index) { return record->numbers[index]; }

// CHECK-LABEL: {{^}}function @saves
// CHECK: call @_setjmp{{.*}} returns_twice
int saves(jmp_buf context) { return setjmp(context); }

// CHECK-LABEL: {{^}}function @replaces_itself
// CHECK: call @saves{{.*}} tail
int replaces_itself(jmp_buf context) { __attribute__((musttail)) return saves(context); }

// CHECK-LABEL: {{^}}function @gives_nothing
// CHECK: ret 0 no_value
int gives_nothing(void) {}

// CHECK-LABEL: {{^}}function @hinted
// CHECK: cmp_branch
// CHECK-NEXT: expect 0, 1
// CHECK: call @give_up
// CHECK-NEXT: unreachable
_Noreturn void give_up(void);
void hinted(int status) { if (__builtin_expect(status < 0, 0)) give_up(); }
