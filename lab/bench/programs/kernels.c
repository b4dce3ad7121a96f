/* Loops that each do one kind of operation, for comparing dispatchers. Arguments: kernel, size. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static unsigned integer(unsigned count) {
  unsigned left = 1;
  unsigned right = 2;
  for (unsigned i = 0; i < count; i++) {
    left = (left + right) ^ (left >> 3);
    right = right * 5 + (i & left);
  }
  return left + right;
}

static unsigned floating(unsigned count) {
  double position = 1;
  double speed = 0;
  for (unsigned i = 0; i < count; i++) {
    speed -= position * 0.001;
    position += speed * 0.001;
  }
  return (unsigned)(1000 * (position + 2));
}

static unsigned memory(unsigned count) {
  static unsigned cells[1024];
  for (unsigned i = 0; i < count; i++) {
    cells[i % 1024] = cells[(i + 7) % 1024] + cells[(i + 300) % 1024] + 1;
  }
  return cells[0];
}

static unsigned branch(unsigned count) {
  volatile unsigned taken = 0;
  for (unsigned i = 0; i < count; i++) {
    if (i & 1) {
      taken += 1;
    }
    if (i & 4) {
      taken += 2;
    }
  }
  return taken;
}

static unsigned table(unsigned count) {
  unsigned value = 0;
  for (unsigned i = 0; i < count; i++) {
    switch (i & 7) {
      case 0:
        value += i;
        break;
      case 1:
        value ^= 99;
        break;
      case 2:
        value *= 3;
        break;
      case 3:
        value >>= 1;
        break;
      case 4:
        value -= 7;
        break;
      default:
        value++;
    }
  }
  return value;
}

__attribute__((noinline)) static unsigned combine(unsigned left, unsigned right) {
  return left * 3 + right;
}

static unsigned call(unsigned count) {
  unsigned value = 0;
  for (unsigned i = 0; i < count; i++) {
    value = combine(value, i);
  }
  return value;
}

static unsigned indirect_call(unsigned count) {
  unsigned (*volatile callee)(unsigned, unsigned) = combine;
  unsigned value = 0;
  for (unsigned i = 0; i < count; i++) {
    value = callee(value, i);
  }
  return value;
}

static unsigned host_call(unsigned count) {
  int (*volatile callee)(int) = abs;
  unsigned value = 0;
  for (unsigned i = 0; i < count; i++) {
    value += callee((int)(i % 100) - 50);
  }
  return value;
}

static const struct {
  const char *name;
  unsigned (*run)(unsigned count);
} kernels[] = {
    {"integer", integer}, {"float", floating}, {"memory", memory},
    {"branch", branch},   {"switch", table},   {"call", call},
    {"indirect-call", indirect_call}, {"host-call", host_call},
};

int main(int argc, char **argv) {
  for (size_t i = 0; argc == 3 && i < sizeof kernels / sizeof kernels[0]; i++) {
    if (strcmp(argv[1], kernels[i].name) == 0) {
      printf("%u\n", kernels[i].run(100000u * atoi(argv[2])));
      return 0;
    }
  }
  return 2;
}
