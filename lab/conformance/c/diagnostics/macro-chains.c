// An error inside macros shows each of them, from the outermost in.
// RUN: not kit cc -fsyntax-only %s 2>&1 | FileCheck %s --implicit-check-not='{{[0-9]: note:}}'
#define INNER(x) ((x) + missing)
#define UNRELATED 1
#define MIDDLE(x) UNRELATED + INNER(x)
#define OUTER MIDDLE(2)
#define HALF 0.5

// CHECK: :[[@LINE+4]]:13: error: 'missing' is not declared
// CHECK: :6:15: note: in the expansion of macro 'OUTER'
// CHECK: :5:31: note: in the expansion of macro 'MIDDLE'
// CHECK: :3:25: note: in the expansion of macro 'INNER'
int first = OUTER;

// CHECK: :[[@LINE+2]]:15: error: incompatible types
// CHECK: :7:9: note: in the expansion of macro 'HALF'
int* second = HALF;
