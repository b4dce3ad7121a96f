/* A target-dependent program: plain char is signed on some CPUs and unsigned on others. */
#include <stdio.h>

int main(void) {
  const char *p = "caf\xc3\xa9";
  int sum = 0;
  while (*p)
    sum += *p++;
  printf("sum=%d\n", sum);
  return 0;
}
