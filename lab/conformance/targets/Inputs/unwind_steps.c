/* Runs some functions one instruction at a time. At each, Windows's unwinder must get back to the
   caller, with every register that the caller expects to be kept. */
int printf(const char *format, ...);
typedef unsigned long long word;
/* The parts of the system's CONTEXT that matter here. */
typedef struct __attribute__((aligned(16))) {
  char start[0x44];
  unsigned flags;
  char debug[0x30];
  word integers[16], rip;
  char control[0xa0];
  word vectors[16][2];
  char rest[0x230];
} Context;
typedef struct { unsigned *record; Context *context; } Exception;
void *AddVectoredExceptionHandler(unsigned is_first, int (*handler)(Exception *));
void *RtlLookupFunctionEntry(word address, word *image, void *history);
void *RtlVirtualUnwind(unsigned type, word image, word address, void *entry, Context *context,
                       void **data, word *frame, void *pointers);
enum { rsp = 4, trap_flag = 0x100, kept_integers = 0xf0e8 };

static int (*volatile traced)(int, double);
static Context entry;
static int is_inside, steps, mistakes;

static void unwind_once(Context *context) {
  word image, frame;
  void *data, *function = RtlLookupFunctionEntry(context->rip, &image, 0);
  if (function != 0) {
    RtlVirtualUnwind(0, image, context->rip, function, context, &data, &frame, 0);
  } else {
    context->rip = *(word *)context->integers[rsp];
    context->integers[rsp] += 8;
  }
}

static int is_callers(Context context) {
  for (int depth = 0; depth < 4 && context.integers[rsp] <= entry.integers[rsp]; ++depth) {
    unwind_once(&context);
  }
  int is_right = context.integers[rsp] == entry.integers[rsp] + 8 &&
                 context.rip == *(word *)entry.integers[rsp];
  for (int number = 0; number < 16; ++number) {
    is_right &= !(kept_integers >> number & 1) || context.integers[number] == entry.integers[number];
    is_right &= number < 6 || (context.vectors[number][0] == entry.vectors[number][0] &&
                               context.vectors[number][1] == entry.vectors[number][1]);
  }
  return is_right;
}

static int on_step(Exception *exception) {
  Context *context = exception->context;
  if (context->rip == (word)traced) {
    entry = *context;
    is_inside = 1;
  } else if (is_inside && context->integers[rsp] > entry.integers[rsp]) {
    is_inside = 0;
    return -1;
  }
  if (is_inside) {
    ++steps;
    mistakes += !is_callers(*context);
  }
  context->flags |= trap_flag;
  return -1;
}

static volatile int sink;
__attribute__((noinline)) int leaf(int value) { return sink += value; }

int saves(int n, double x) {
  double a = x * 3, b = x * 5, c = x * 7;
  int i = leaf(n), j = leaf(i), k = leaf(j), l = leaf(k);
  return leaf(a + b + c) + i + j + k + l;
}

int moves_stack(int n, double x) {
  volatile char area[n * 3000];
  double a = x * 3;
  int i = leaf(n);
  area[0] = leaf(i);
  return leaf(a) + i + area[0];
}

int large(int n, double x) {
  volatile char area[9000];
  area[n] = leaf(n);
  return area[n] + x;
}

int main(void) {
  int (*const functions[])(int, double) = {saves, moves_stack, large};
  AddVectoredExceptionHandler(1, on_step);
  for (int index = 0; index < 3; ++index) {
    traced = functions[index];
    steps = 0;
    __asm__ volatile("pushfq; orl %0, (%%rsp); popfq" : : "i"(trap_flag) : "memory");
    traced(2, 1.5);
    printf("%s, %d mistakes\n", steps > 20 ? "traced" : "not traced", mistakes);
  }
  return 0;
}
