// _Atomic objects, and the __atomic and __sync built-in functions.
// RUN: kit run -w %s -lm
// RUN: kit-diff --lanes ref,jit-O0,jit-O2,interp %s
#include "../Inputs/expect.h"

#include <limits.h>
#include <stdatomic.h>

struct Pair { short first, second; };

int main(void) {
  atomic_int number = INT_MAX;
  EXPECT(number++ == INT_MAX && number == INT_MIN && (number = 6) == 6 && (number *= 1.5) == 9);
  EXPECT((number |= 16) == 25 && (number <<= 1) == 50 && --number == 49);
  _Atomic unsigned char byte = 250;
  _Atomic _Bool flag = 1;
  EXPECT((byte += 10) == 4 && (flag += 1) == 1);
  _Atomic double real = 1.5;
  EXPECT((real += 2) == 3.5 && real++ == 3.5 && real == 4.5);
  long array[4];
  long* _Atomic pointer = array;
  EXPECT(++pointer == array + 1 && (pointer += 2) == array + 3);

  _Atomic struct Pair pair = (struct Pair){1, 2};
  struct Pair seen = pair, wanted = {3, 4};
  EXPECT(atomic_compare_exchange_strong(&pair, &seen, wanted));
  EXPECT(!atomic_compare_exchange_strong(&pair, &seen, wanted) && seen.second == 4);
  EXPECT(atomic_exchange(&number, 1) == 49 && atomic_fetch_sub(&number, 3) == 1 && number == -2);

  int plain = 12;
  EXPECT(__atomic_nand_fetch(&plain, 6, __ATOMIC_RELAXED) == ~4 && __sync_fetch_and_and(&plain, 7) == ~4);
  EXPECT(__sync_val_compare_and_swap(&plain, 0, 1) == 3 && __sync_bool_compare_and_swap(&plain, 3, 8));
  EXPECT(__sync_lock_test_and_set(&plain, 1) == 8 && (__sync_lock_release(&plain), plain == 0));
  char* bytes = (char*)array;
  EXPECT(__atomic_add_fetch(&bytes, 8, __ATOMIC_SEQ_CST) == (char*)(array + 1));
  atomic_flag lock = ATOMIC_FLAG_INIT;
  EXPECT(!atomic_flag_test_and_set(&lock) && atomic_flag_test_and_set(&lock));
  atomic_thread_fence(memory_order_acquire);
  EXPECT(__atomic_always_lock_free(4, 0) && !__atomic_always_lock_free(3, 0));
  return OUTCOME;
}
