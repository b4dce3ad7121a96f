// The small function that `kit-bench embed` makes with the builder.
long collatz(long n) {
  long steps = 0;
  while (n != 1) {
    n = (n & 1) != 0 ? 3 * n + 1 : n >> 1;
    ++steps;
  }
  return steps;
}
