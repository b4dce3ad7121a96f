// The parts of C23 that are in common use.
// RUN: kit run -std=c23 %s
// RUN: kit run -std=c23 --no-jit %s
#include "../Inputs/expect.h"

#include <stdarg.h>
#include <stddef.h>

enum Colour : unsigned char { RED, GREEN = 255 };
enum Forward : long;
constexpr int limit = 0b1'000;
constexpr struct { int rows; double scale; } shape = {3, 0.5};
static int table[limit * shape.rows];
static_assert(sizeof table == 24 * sizeof(int));

[[nodiscard, gnu::noinline]] static int first(...) {
  va_list list;
  va_start(list);
  int value = va_arg(list, int);
  va_end(list);
  return value;
}

static int unnamed(int, [[maybe_unused]] int second) { return second; }

int main() {
  bool truth = true;
  auto real = 1.5f;
  static auto text = "text";
  const volatile int qualified = 1;
  typeof_unqual(qualified) plain = 2;
  typeof(&plain) pointer = nullptr;
  nullptr_t null = nullptr;
  alignas(16) char aligned[limit] = {};
  constexpr long local = limit + 1;
  EXPECT(HAS_TYPE(true, bool) && HAS_TYPE(real, float) && HAS_TYPE(text, char*) && ++plain == 3);
  EXPECT(pointer == null && !null && truth && (size_t)aligned % 16 == 0 && aligned[7] == 0);
  EXPECT(sizeof(enum Colour) == 1 && HAS_TYPE(GREEN, unsigned char) && sizeof(enum Forward) == 8);
  switch (first(9)) {
    case local:
      int declared = unnamed(0, 1);
      truth = !declared;
      [[fallthrough]];
    default:
  }
  int zeros[plain] = {};
  EXPECT(!truth && zeros[2] == 0);
  return OUTCOME;
}
