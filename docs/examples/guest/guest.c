// The RISC-V side of guest_call.c. It has no C library.
long host_multiply(long left, long right);
void host_report(const char *label, long length, long value);

static void leave(long status) {
  register long number __asm__("a7") = 93;
  register long argument __asm__("a0") = status;
  __asm__ volatile("ecall" : : "r"(number), "r"(argument));
}

void _start(void) {
  static const char label[] = "10! is";
  long product = 1;
  for (long factor = 2; factor <= 10; ++factor) {
    product = host_multiply(product, factor);
  }
  host_report(label, sizeof label - 1, product);
  leave(7);
}
