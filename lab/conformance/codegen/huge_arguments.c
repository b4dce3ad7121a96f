// Arguments share a 32-bit displacement with the frame, so they have a limit of their own.
// RUN: not kit cc -O1 -c %s -o %t.o 2>&1 | FileCheck %s
// RUN: not kit cc --target=aarch64-linux-gnu -O1 -c %s -o %t.o 2>&1 | FileCheck %s
// CHECK: a call with more than 512 MiB of arguments is not supported
struct Huge {
  char bytes[300000000];
};

void take(struct Huge, struct Huge, struct Huge);

void give(struct Huge* huge) {
  take(*huge, *huge, *huge);
}
