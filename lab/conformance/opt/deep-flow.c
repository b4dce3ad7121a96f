// Flow that is too tangled for dominance frontiers still gets the right phis.
// RUN: kit opt %s > /dev/null
// RUN: kit run -O2 %s
// RUN: kit run --no-jit %s

#define TWICE(make, name) make(name##0) make(name##1)
#define TIMES_4(make, name) TWICE(make, name##0) TWICE(make, name##1)
#define TIMES_16(make, name) \
  TIMES_4(make, name##0) TIMES_4(make, name##1) TIMES_4(make, name##2) TIMES_4(make, name##3)
#define TIMES_256(make) \
  TIMES_64(make, a) TIMES_64(make, b) TIMES_64(make, c) TIMES_64(make, d)
#define TIMES_64(make, name) \
  TIMES_16(make, name##0) TIMES_16(make, name##1) TIMES_16(make, name##2) TIMES_16(make, name##3)

volatile int never;
volatile int one = 1;

#define LABEL(name) name: count += one;
#define JUMP_BACK(name) if (never) goto name;
#define RAISE(name) if (count > __COUNTER__) count += step;

int main(void) {
  int count = 0;
  int step = one;
  TIMES_256(LABEL)
  TIMES_256(JUMP_BACK)
  TIMES_256(RAISE)
  return count != 512;
}
