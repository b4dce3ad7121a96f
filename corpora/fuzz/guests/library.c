/* riscv64-linux-gnu-gcc -O2 -s -nostdlib -shared -fPIC -Wl,--hash-style=sysv library.c -o library.so */
long host_sum(long, long, long, long, long, long, long, long);

long library_data = 100;
long* library_pointer = &library_data;
_Thread_local long library_local = 20;
static long initialised;

__attribute__((constructor)) static void initialise(void) {
  initialised = 3;
}

long library_function(void) {
  return host_sum(initialised, library_local++, *library_pointer, 0, 0, 0, 0, 4000);
}
