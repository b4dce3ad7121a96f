volatile int sink;

__attribute__((noinline)) void leaf(int value) {
  sink = value;
}

static inline __attribute__((always_inline)) void inner(int value) {
  leaf(value + 1);
  sink = 2;
}

static inline __attribute__((always_inline)) void outer(int value) {
  inner(value * 2);
  sink = 3;
}

int main(int count, char **words) {
  outer(count);
  outer(count + 5);
  return 0;
}
