// The guest of emu.c, and its library.
long triple(long value);

#ifdef LIBRARY
long triple(long value) {
  return 3 * value;
}
#else
static long system_call(long which, long value) {
  register long number __asm__("a7") = which;
  register long argument __asm__("a0") = value;
  __asm__ volatile("ecall" : "+r"(argument) : "r"(number) : "memory");
  return argument;
}

void _start(void) {
  char text[] = "?!";
  const long more = system_call(1000, (long)text);
  if (text[0] == 0) {
    *(volatile char *)16 = 1;
  }
  system_call(93, triple(text[0] + more));
}
#endif
