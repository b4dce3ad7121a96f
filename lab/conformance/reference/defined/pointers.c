// Ways of making a valid pointer that a checker might lose track of.
// REQUIRES: gcc
// RUN: kit-diff --lanes ref,gcc-O0 %s
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

struct link {
  struct link *next;
};
struct item {
  int value;
  struct link link;
};
struct text {
  int size;
  char bytes[];
};
struct __attribute__((packed)) tight {
  char tag;
  int *target;
};

int main(void) {
  int first[4] = {1, 2, 3, 4}, second = 5;
  int *end = first + 4;
  printf("%d %d\n", end[-1], (int)(&first[4] - first));

  uintptr_t both = (uintptr_t)first ^ (uintptr_t)&second;
  uintptr_t tagged = (both ^ (uintptr_t)first) | 1;
  printf("%d\n", *(int *)(tagged & ~(uintptr_t)1));

  int *rebuilt = first, *original = &second;
  for (size_t i = 0; i < sizeof rebuilt; i++) {
    ((char *)&rebuilt)[i] = ((char *)&original)[i];
  }
  struct tight tight = {0, rebuilt};
  printf("%d\n", *tight.target);

  struct item item = {6, {NULL}};
  struct link *link = &item.link;
  printf("%d\n", ((struct item *)((char *)link - offsetof(struct item, link)))->value);

  struct text *text = malloc(sizeof *text + 3);
  text->bytes[2] = 7;
  printf("%d\n", text->bytes[2]);
  free((void *)(uintptr_t)text);
  free(NULL);
}
