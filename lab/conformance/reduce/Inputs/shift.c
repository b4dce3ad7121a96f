#include <stdio.h>

#define HALF(x) ((x) >> 1)
int *warned_about = 1;
struct Point {
  int x, y;
};

static int unrelated(int n) {
  return n < 2 ? 1 : n * unrelated(n - 1);
}

static unsigned middle(struct Point point, int unused) {
  unsigned sum;
  sum = point.x + point.y;
  return HALF(sum);
}

int main(void) {
  struct Point points[] = {{1, 2}, {30, 40}};
  printf("factorial %d\n", unrelated(5));
  for (int index = 0; index < 2; index++) {
    printf("middle %d of %u\n", index, middle(points[index], 7));
  }
  return 0;
}
