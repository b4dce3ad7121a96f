// A load does the extension that is its only use.
// RUN: kit opt --passes=simplify,fold-extensions %s | FileCheck %s

// CHECK-LABEL: @widened
// CHECK: [[VALUE:v[0-9]+]] = load.i64.i16 signed
// CHECK-NEXT: return [[VALUE]]
long widened(short* pointer) { return *pointer; }

// CHECK-LABEL: @both_ways
// CHECK: load.i32.i8 v1
// CHECK: sext
int both_ways(unsigned char* pointer) {
  unsigned char byte = *pointer;
  return byte + (signed char)byte;
}
