// Only a store that always runs may move to after its loop.
// RUN: kit opt -O2 %s | FileCheck %s

long total;

// CHECK-LABEL: @always
// CHECK: phi
// CHECK-NOT: store
// CHECK: branch
// CHECK: store.i64 @total
void always(long count) {
  for (long i = 0; i < count; i++) total += i;
}

// CHECK-LABEL: @sometimes
// CHECK: store.i64 @total
// CHECK: branch.i64 lt_s
void sometimes(long count) {
  for (long i = 0; i < count; i++) {
    if (i & 64) total = i;
  }
}
