// The unwinder finds its way out of a function whose prologue is not at its entry, whichever of two
// prologues ran, and the caller gets its saved registers back.
// RUN: kit cc -O2 %s -o %t && %t | FileCheck %s
// CHECK: 7 1 2 1 3 1 55

#include <execinfo.h>
#include <stdio.h>

static void* frames[32];
static int depth_in_main;

__attribute__((noinline)) int depth(void) { return backtrace(frames, 32) - depth_in_main; }

__attribute__((noinline)) int wrapped(int way, int* seen) {
  if (way == 0) return 7;
  if (way == 2) {
    *seen = depth();
    return way;
  }
  if (way == 9) return 8;
  for (int round = 0; round < way; round++) *seen = depth();
  return way;
}

int main(int argc, char** argv) {
  (void)argv;
  depth_in_main = depth();
  const int kept = argc * 55;
  int seen = 1;
  for (int way = 0; way < 4; way += way == 0 ? 2 : 1) {
    const int result = wrapped(way, &seen);
    printf("%d %d ", result, seen);
    seen = 0;
  }
  printf("%d\n", kept);
}
