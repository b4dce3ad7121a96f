// A program has the user's variables, but one TMPDIR, which is its own scratch folder.
// RUN: rm -rf %t && mkdir %t
// RUN: env TMPDIR=%t TMPDIR_TOO=kept kit-diff --json --lanes jit-O0,native-O0 %s | FileCheck %s
// CHECK-COUNT-2: "stdout":"1 TMPDIR, which is here; kept\n"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

extern char** environ;

int main(void) {
  int count = 0;
  for (char** entry = environ; *entry != NULL; ++entry) {
    count += strncmp(*entry, "TMPDIR=", strlen("TMPDIR=")) == 0;
  }
  struct stat here, named;
  int is_here = stat(".", &here) == 0 && stat(getenv("TMPDIR"), &named) == 0 &&
                here.st_ino == named.st_ino;
  printf("%d TMPDIR, which is %s; %s\n", count, is_here ? "here" : "elsewhere", getenv("TMPDIR_TOO"));
}
