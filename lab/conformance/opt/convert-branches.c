// Cheap choices become selects; nothing that may fault runs early.
// RUN: kit opt --passes=clean-flow,convert-branches %s | FileCheck %s

struct node {
  struct node *left, *right;
};

// CHECK-LABEL: @larger
// CHECK-NOT: branch
// CHECK: select.i32
int larger(int a, int b) { return a > b ? a : b; }

// CHECK-LABEL: @child
// CHECK-NOT: branch
// CHECK: select.i64
// CHECK: load
// CHECK-NOT: load
struct node* child(struct node* node, int key) { return key < 0 ? node->left : node->right; }

// CHECK-LABEL: @guarded_load
// CHECK: branch
int guarded_load(int* pointer) { return pointer ? *pointer : 0; }

// CHECK-LABEL: @guarded_division
// CHECK: branch
int guarded_division(int a, int b) { return b ? a / b : 0; }

// What both arms compute is wanted either way, so it does not count against them.
// CHECK-LABEL: @crc_step
// CHECK-NOT: branch
// CHECK: select.i32
unsigned crc_step(unsigned short crc, int bit) {
  return bit ? ((crc ^ 0x4002u) >> 1) | 0x8000 : (unsigned)crc >> 1;
}
