// A WASI program may use the files under the folders that the user names, and no others.
// REQUIRES: wasi-clang
// RUN: rm -rf %t && mkdir -p %t/open/inner && cd %t
// RUN: echo outside > other.txt && echo inside > open/inner/note.txt
// RUN: ln -s ../other.txt open/up && ln -s %t/other.txt open/absolute && ln -s .. open/parent
// RUN: ln -s inner/note.txt open/near && ln -s loop open/loop && ln -s ../made.txt open/dangling
// RUN: clang-19 --target=wasm32-wasi -O2 %s -o files.wasm
// RUN: kit run --dir open::/data files.wasm | FileCheck %s
// RUN: kit run --no-jit --dir=open::/data files.wasm | FileCheck %s
// RUN: not ls made.txt && grep outside other.txt
// RUN: not kit run files.wasm | FileCheck %s --check-prefix=CLOSED
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void report(const char* what, int result) {
  printf("%s: %s\n", what, result < 0 ? strerror(errno) : "done");
}

static int show(const char* path) {
  char text[32] = "";
  const int file = open(path, O_RDONLY);
  if (file < 0 || read(file, text, sizeof text - 1) < 0) {
    report(path, -1);
    return 0;
  }
  printf("%s: %s", path, text);
  return close(file) == 0;
}

static void stay_inside(void) {
  // CHECK: near: inside
  show("/data/near");
  // CHECK-NEXT: note.txt: inside
  show("/data/inner/../inner//./note.txt");
  // CHECK-COUNT-5: Capabilities insufficient
  show("/data/../other.txt");
  show("/data/inner/../../other.txt");
  show("/data/up");
  show("/data/absolute");
  show("/data/parent/other.txt");
  // CHECK-NEXT: loop: Symbolic link loop
  show("/data/loop");
  // CHECK-NEXT: note.txt/: Not a directory
  show("/data/inner/note.txt/");
  // CHECK-NEXT: create: Capabilities insufficient
  report("create", open("/data/dangling", O_WRONLY | O_CREAT));
  // CHECK-NEXT: move: Capabilities insufficient
  report("move", rename("/data/inner/note.txt", "/data/parent/made.txt"));
  // CHECK-NEXT: remove: Capabilities insufficient
  report("remove", unlink("/data/parent/other.txt"));
}

static void change_a_file(void) {
  const int file = open("/data/work/a", O_RDWR | O_CREAT | O_EXCL);
  write(file, "0123456789", 10);
  pwrite(file, "x\n", 2, 3);
  ftruncate(file, 5);
  const struct timespec times[] = {{.tv_nsec = UTIME_OMIT}, {.tv_sec = 86400}};
  futimens(file, times);
  struct stat status;
  stat("/data/work/a", &status);
  // CHECK-NEXT: position=10 size=5 modified=86400 regular=1
  printf("position=%lld size=%lld modified=%lld regular=%d\n", lseek(file, 0, SEEK_CUR),
         status.st_size, status.st_mtim.tv_sec, S_ISREG(status.st_mode));
  close(file);

  rename("/data/work/a", "/data/work/b");
  symlink("b", "/data/work/c");
  // CHECK-NEXT: c: 012x
  show("/data/work/c");
  // CHECK-NEXT: link=b
  char target[8] = "";
  readlink("/data/work/c", target, sizeof target);
  printf("link=%s\n", target);
  unlink("/data/work/c");
}

/// There are more names than one buffer of the C library holds.
static void list_a_folder(void) {
  char path[300];
  for (int index = 0; index < 100; ++index) {
    snprintf(path, sizeof path, "/data/work/%080d", index);
    link("/data/work/b", path);
  }
  // CHECK-NEXT: full: Directory not empty
  report("full", rmdir("/data/work"));
  int removed = 0;
  DIR* folder = opendir("/data/work");
  for (const struct dirent* entry; (entry = readdir(folder)) != NULL;) {
    snprintf(path, sizeof path, "/data/work/%s", entry->d_name);
    removed += unlink(path) == 0;
  }
  closedir(folder);
  // CHECK-NEXT: removed=101
  printf("removed=%d\n", removed);
  // CHECK-NEXT: empty: done
  report("empty", rmdir("/data/work/"));
}

int main(void) {
  // CLOSED: note.txt: {{Capabilities insufficient|No such file}}
  if (!show("/data/inner/note.txt")) {
    return 1;
  }
  stay_inside();
  mkdir("/data/work", 0777);
  change_a_file();
  list_a_folder();
}
