/* Stands for kit-libfuzzer. Unless FIXED is defined, the target `brittle` reads past an input that
   holds a `!` after a `?`. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int is_brittle;
static volatile int sum;

int LLVMFuzzerInitialize(int *count, char ***words) {
  for (int index = 1; index < *count; index++) {
    if (strcmp((*words)[index], "--list") == 0) {
      puts("sound letters\nbrittle letters");
      exit(0);
    }
    is_brittle |= strcmp((*words)[index], "--target=brittle") == 0;
  }
  return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  const uint8_t *question = memchr(bytes, '?', size);
  if (question != NULL && memchr(question, '!', bytes + size - question) != NULL) {
#ifndef FIXED
    sum += is_brittle ? bytes[size] : 0;
#endif
  }
  return 0;
}
