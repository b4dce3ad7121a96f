/* riscv64-linux-gnu-gcc -O2 -s -nostdlib -no-pie -fno-pic -Wl,--no-relax \
     -Wl,--unresolved-symbols=ignore-all -Wl,--export-dynamic program.c -L. -l:library.so -o program.elf */
extern long library_data;
extern _Thread_local long library_local;
long library_function(void);

static _Thread_local volatile long own_local = 50000;

static long call(long number, long argument) {
  register long a0 __asm__("a0") = argument;
  register long a7 __asm__("a7") = number;
  __asm__ volatile("ecall" : "+r"(a0) : "r"(a7) : "memory");
  return a0;
}

/* Call 1000 is the embedder's, and the exit status is what it gives. */
void _start(void) {
  library_data += 100;
  long result = library_function();
  call(93, call(1000, result + own_local + 100000 * library_local));
}
