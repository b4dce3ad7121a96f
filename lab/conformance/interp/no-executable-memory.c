// The interpreter maps nothing executable, even to be called back. The JIT shows that this
// program would notice.
// RUN: kit run --no-jit %s | FileCheck %s
// RUN: kit run %s | FileCheck --check-prefix=JIT %s
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int generated;

static int inspect(const void *left, const void *right) {
  FILE *maps = fopen("/proc/self/maps", "r");
  char line[4096];
  while (fgets(line, sizeof line, maps)) {
    char access[5];
    char path[sizeof line] = "";
    sscanf(line, "%*s %4s %*s %*s %*s %[^\n]", access, path);
    int is_on_disk = path[0] == '/' && !strstr(path, "(deleted)");
    int is_from_kernel = strncmp(path, "[v", 2) == 0;
    generated += access[2] == 'x' && (access[1] == 'w' || !(is_on_disk || is_from_kernel));
  }
  fclose(maps);
  return *(const int *)left - *(const int *)right;
}

int main(void) {
  int pair[] = {2, 1};
  qsort(pair, 2, sizeof pair[0], inspect);
  // CHECK: 1 2, generated code: no
  // JIT: 1 2, generated code: yes
  printf("%d %d, generated code: %s\n", pair[0], pair[1], generated ? "yes" : "no");
}
