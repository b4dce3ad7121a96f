struct point { double x; int y : 9; };
_Atomic int shared;
struct point moved(struct point point, ...) {
  __builtin_va_list list;
  __builtin_va_start(list, point);
  point.x *= -__builtin_va_arg(list, double);
  point.y ^= (unsigned char)~shared++ << 2;
  __builtin_va_end(list);
  return point.y ? point : (struct point){.y = __builtin_offsetof(struct point, x)};
}
_Bool wide(unsigned __int128 a, long b, float *c) {
  __atomic_fetch_or(&b, __builtin_clzl(b), 5);
  return __builtin_mul_overflow(b, 3, &b) || a / b >= *c++, moved((struct point){1}, 2.0).x;
}
