/* A bit-field with no name does not align its record, so its unit may reach past the end. */
#include <stdio.h>

struct Flags {
  char letters[4];
  int : 20;
};

static int last(struct Flags flags) {
  return flags.letters[3];
}

int main(void) {
  printf("%d\n", last((struct Flags){{1, 2, 3, 4}}));
  return 0;
}
