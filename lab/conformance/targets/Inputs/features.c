/* What each object format and frame layout has its own way to do. It needs no header but kit's. */
#include <stdarg.h>
int printf(const char *format, ...);

extern int elsewhere[4], *const pointer_elsewhere;
extern _Thread_local int thread_elsewhere;
extern int absent __attribute__((weak));
int twice(int value);

_Thread_local int thread_data = 5;
static _Thread_local struct { char room[5000]; long long last; } thread_zeros;
int shared __attribute__((common));
__attribute__((visibility("hidden"))) int hidden = 7;
__attribute__((weak)) int replaced(void) { return 0; }
__attribute__((weak)) int kept(void) { return 11; }
#if defined __APPLE__ && defined __clang__
#define also_kept kept /* It has no aliases there. */
#else
int also_kept(void) __attribute__((alias("kept")));
#endif
int renamed(void) __asm__("a_name_without_prefix");
int renamed(void) { return 13; }
static const char *const words[] = {"zero", "one", "two"};
static char large[3 << 20];
static short after_large[4];
static int order;

__attribute__((constructor)) static void third(void) { order = order * 10 + 3; }
__attribute__((constructor(300))) static void second(void) { order = order * 10 + 2; }
__attribute__((constructor(200))) static void first(void) { order = order * 10 + 1; }
__attribute__((constructor)) static void fourth(void) { order = order * 10 + 4; }
__attribute__((destructor(200))) static void last(void) { printf("last\n"); }
__attribute__((destructor)) static void before_last(void) { printf("before last\n"); }

__attribute__((noinline)) static int choose(int value) {
  switch (value) {
    case 0: return twice(value + 1);
    case 1: return kept();
    case 2: return hidden;
    case 3: return thread_data;
    case 4: return elsewhere[2];
    case 5: return renamed();
    default: return -1;
  }
}

__attribute__((noinline)) static int add_all(float scale, int count, ...) {
  va_list list, copy;
  va_start(list, count);
  va_copy(copy, list);
  long double sum = 0;
  while (count-- > 0) {
    sum += va_arg(list, int);
    sum += va_arg(list, double);
  }
  sum += va_arg(copy, int);
  va_end(copy);
  va_end(list);
  return sum * scale;
}

/* The far end of each area is the first that is written. */
__attribute__((noinline)) static int large_frame(int size) {
  volatile char fixed[100000], moving[size];
  moving[0] = 2;
  fixed[0] = 1;
  return fixed[0] + moving[0];
}

__attribute__((noinline)) static int through(int (*function)(int), int value) {
  return function(value);
}

__attribute__((noinline)) static int packed(int a, int b, int c, int d, int e, int f, int g, int h,
                                            signed char i, short j, char k, float l) {
  return a + b + c + d + e + f + g + h + i + j + k + (int)l;
}

/* More values live across calls than there are registers that a call may overwrite. */
__attribute__((noinline)) static int keep_many(double x, int n) {
  double a = x * 1.5, b = x * 2.5, c = x * 3.5, d = x * 4.5, e = x * 5.5, f = x * 6.5;
  int i = twice(n), j = twice(i), k = twice(j), l = twice(k), m = twice(l), o = twice(m);
  return (n > 0 ? keep_many(x + 2, n - 1) : 0) + (int)(a + b + c + d + e + f) + i + j + k + l + m + o;
}

int main(void) {
  volatile int one = 1;
  printf("order %d\n", order);
  for (int value = 0; value < 7; ++value) {
    printf("%d ", choose(value));
  }
  thread_zeros.last += ++thread_data + thread_elsewhere++;
  printf("\nthreads %d %lld %d\n", thread_data, thread_zeros.last, thread_elsewhere);
  shared += 3;
  large[sizeof large - one] = large[2 << 20] + 4;
  after_large[2] = 6;
  printf("data %d %d %d %s %d\n", shared, large[sizeof large - 1], after_large[one + 1], words[one],
         *pointer_elsewhere);
  printf("weak %d %d %d\n", replaced(), also_kept(), &absent == 0);
  printf("variadic %d\n", add_all(2, 5, 1, 0.5, 2, 1.5, 3, 2.5, 4, 3.5, 5, 4.5));
  printf("frames %d %d\n", large_frame(70000 * one), through(twice, 21));
  printf("arguments %d %d\n", packed(one, 2, 3, 4, 5, 6, 7, 8, -9, -10, 11, 12), keep_many(one, 2));
  return 0;
}
