// Types that travel in each way that the ABI has.
struct mixed {
  float weight;
  float height;
  long count;
};
struct large {
  long values[5];
};
struct extended {
  long double value;
};

struct callbacks {
  struct mixed (*mixed)(struct mixed value, signed char small, float factor);
  struct large (*large)(int first, struct large value);
  struct extended (*extended)(long double left, struct extended right);
  __int128 (*wide)(long a, long b, long c, long d, long e, __int128 value);
  double (*variadic)(int count, ...);
};

void call_each(const struct callbacks* callbacks);
extern const struct callbacks native_callbacks;
extern _Thread_local int native_counter;
