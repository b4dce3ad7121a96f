// Steps can be listed, shown and cut off, and mistakes in the flags are named.
// RUN: kit opt --passes=simplify,dead-code --list-steps %s | FileCheck %s --check-prefix=LIST
// RUN: kit opt --passes=simplify,dead-code --show-step=3 %s | FileCheck %s --check-prefix=SHOW
// RUN: kit opt --passes=simplify,dead-code --limit=2 %s | FileCheck %s --check-prefix=LIMIT
// RUN: kit opt --list-passes | FileCheck %s --check-prefix=PASSES
// RUN: not kit opt --passes=polish %s 2>&1 | FileCheck %s --check-prefix=UNKNOWN
// RUN: not kit opt --passes=simplify --show-step=9 %s 2>&1 | FileCheck %s --check-prefix=PAST
// RUN: not kit opt --limit=many %s 2>&1 | FileCheck %s --check-prefix=NUMBER

int first(int x) { return x - 8; }
int second(int x) { return x - 4; }

// LIST: 1 simplify first
// LIST-NEXT: 2 dead-code first
// LIST-NEXT: 3 simplify second
// LIST-NEXT: 4 dead-code second

// SHOW: before step 3, simplify
// SHOW: isub.i32 v1, 4
// SHOW: after step 3, simplify
// SHOW: iadd.i32 v1, -4

// LIMIT: iadd.i32 v1, -8
// LIMIT: isub.i32 v1, 4

// PASSES: number-values {{.*}}loads
// UNKNOWN: there is no pass 'polish'; the passes are simplify,
// PAST: there is no step 9; there are 2 steps
// NUMBER: expected a number after '--limit=', not 'many'
