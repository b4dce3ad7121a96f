// Prints its own map, and removes it.
#include <stdio.h>
#include <unistd.h>

int main(void) {
  char path[64], line[256];
  snprintf(path, sizeof path, "/tmp/perf-%d.map", getpid());
  printf("main is at %lx\n", (unsigned long)main);
  for (FILE *map = fopen(path, "r"); fgets(line, sizeof line, map) != NULL;) {
    fputs(line, stdout);
  }
  return remove(path);
}
