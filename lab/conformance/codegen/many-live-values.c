// More values are live, over more blocks, than the allocator will trace or find registers for.
// RUN: kit run -O1 %s && kit run -O2 %s && kit run --no-jit %s

#define TIMES_4(make, name) make(name##0) make(name##1) make(name##2) make(name##3)
#define TIMES_16(make, name) \
  TIMES_4(make, name##0) TIMES_4(make, name##1) TIMES_4(make, name##2) TIMES_4(make, name##3)
#define TIMES_64(make, name) \
  TIMES_16(make, name##0) TIMES_16(make, name##1) TIMES_16(make, name##2) TIMES_16(make, name##3)
#define TIMES_256(make, name) \
  TIMES_64(make, name##0) TIMES_64(make, name##1) TIMES_64(make, name##2) TIMES_64(make, name##3)
#define TIMES_768(make) TIMES_256(make, a) TIMES_256(make, b) TIMES_256(make, c)

volatile int counter;
volatile int odd_count;

#define DECLARE(name)   \
  int name = ++counter; \
  if (name & 1) odd_count++;
#define ADD(name) \
  if (counter) sum += name;
#define DOUBLE(name) name *= 2;

int main(void) {
  TIMES_768(DECLARE)
  int sum = 0;
  for (volatile int round = 0; round < 2; round++) {
    TIMES_768(ADD)
    TIMES_256(DOUBLE, c)
  }
  // Both rounds add 1 to 768, and the second adds 513 to 768 once more.
  return sum != 768 * 769 + 128 * (513 + 768) || odd_count != 384;
}
