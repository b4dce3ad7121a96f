// A table of distances between labels, which needs no relocations.
// RUN: kit run %s
// RUN: kit-diff %s
#include "../Inputs/expect.h"

static int run(const char* program) {
  static const short distances[] = {&&stop - &&add, &&add - &&add, (char*)&&twice - (char*)&&add};
  static void* const origin = &&add;
  int value = 0;
next:
  goto *(origin + distances[*program++ - '0']);
add:
  ++value;
  goto next;
twice:
  value *= 2;
  goto *&&next;
stop:
  return value;
}

static int by_address(int index) {
  static void* const targets[] = {&&first, &&second};
  goto *targets[index];
first:
  return 10;
second:
  return 20;
}

int main(void) {
  EXPECT(run("112120") == 10 && run("0") == 0 && by_address(1) == 20);
  return OUTCOME;
}
