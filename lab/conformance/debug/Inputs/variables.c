#include <complex.h>
#include <stdint.h>
#include <string.h>

typedef struct node Node;
typedef uint16_t Count;
enum colour { RED, GREEN = 5, BLUE = -2 };

struct node {
  Count count;
  Node *next;
  const char *name;
  int low : 3;
  unsigned high : 9;
  union {
    float real;
    int bits;
  };
};

int table[2][3] = {{1, 2, 3}, {4, 5, 6}};
static const double ratio = 2.5;
_Thread_local int per_thread = 77;

__attribute__((noinline)) static int stop(int value, ...) {
  return value;
}

static long inspect(Node *list, int rows, int columns, struct node copy) {
  static int calls = 40;
  enum colour colour = BLUE;
  _Bool flag = 1;
  long double wide = 1.5L;
  __int128 huge = (__int128)1 << 70;
  double complex z = 1.0 + 2.0 * I;
  int (*callback)(int, ...) = stop;
  _Alignas(128) char aligned[8] = "aligned";
  int grid[rows][columns];
  int shadow = 1;
  memset(grid, 0, sizeof grid);
  grid[1][2] = 9;
  ++calls;
  for (int index = 7; index < 8; ++index) {
    int shadow = 2;
    shadow += callback(index);
  }
  shadow += 10;
  return shadow + ratio * 0;
}

int main(void) {
  Node last = {2, 0, "last", -3, 300, {.real = 0.5f}};
  Node first = {1, &last, "first"};
  return inspect(&first, 2, 3, last);
}
