// Small callees are inlined, unless another definition may replace them or they need their frame.
// RUN: kit opt --passes=inline %s | FileCheck %s
// RUN: kit opt --passes=inline -shared -fPIC %s | FileCheck %s --check-prefix=SHARED

// CHECK-NOT: function @twice
static int twice(int x) { return 2 * x; }
int exported(int x) { return x + 1; }
__attribute__((weak)) int replaceable(int x) { return x; }
__attribute__((noinline)) static int refused(int x) { return x; }
static int dynamic(int size) { return *(char*)__builtin_alloca(size) = 1; }

// CHECK-LABEL: function @caller
// CHECK-NOT: {{@twice|@exported}}
// CHECK: call.i32 @replaceable
// CHECK: call.i32 @refused
// CHECK: call.i32 @dynamic
// SHARED: call.i32 @exported
int caller(int x) { return dynamic(refused(replaceable(exported(twice(x))))); }
