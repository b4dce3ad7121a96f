/* An undefined program: the overflow test itself overflows, so a compiler may delete it. */
#include <limits.h>
#include <stdio.h>

static int would_overflow(int balance) {
  return balance + 100 < balance;
}

int main(void) {
  puts(would_overflow(INT_MAX - 1) ? "refused" : "accepted");
  return 0;
}
