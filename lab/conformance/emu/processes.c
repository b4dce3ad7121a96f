// A guest forks, waits, and executes both guests and programs of the host. QEMU cannot execute a
// guest, so the host's own build of this file is the reference.
// RUN: gcc -D_GNU_SOURCE %s -o %t.host && %t.host | FileCheck %s
// RUN: %{guest-cc} %s -o %t
// RUN: kit emu %t | FileCheck %s
// RUN: kit emu --interp %t | FileCheck %s
// CHECK: renamed --interp WORD=passed
// CHECK-NEXT: from a shell
// CHECK-NEXT: ok
#include <pthread.h>
#include <signal.h>
#include <sys/wait.h>

#include "Inputs/expect.h"

static int status_of(pid_t child) {
  int status = 0;
  EXPECT(child > 0 && waitpid(child, &status, 0) == child);
  return status;
}

static void* fork_here(void* unused) {
  pid_t child = fork();
  if (child == 0) {
    return unused;
  }
  EXPECT(status_of(child) == 0);
  return unused;
}

int main(int argc, char** argv) {
  if (argc > 1) {
    printf("%s %s WORD=%s\n", argv[0], argv[1], getenv("WORD"));
    return 9;
  }
  static volatile int copied = 1;
  pid_t child = fork();
  if (child == 0) {
    copied = 2;
    _exit(42);
  }
  EXPECT(status_of(child) == W_EXITCODE(42, 0) && copied == 1);

  if ((child = fork()) == 0) {
    for (;;) {
      ++copied;
    }
  }
  EXPECT(kill(child, SIGTERM) == 0 && status_of(child) == SIGTERM);

  if ((child = vfork()) == 0) {
    execle("/proc/self/exe", "renamed", "--interp", NULL, (char*[]){"WORD=passed", NULL});
    _exit(1);
  }
  EXPECT(status_of(child) == W_EXITCODE(9, 0));
  EXPECT_ERROR(execl("/no/such/file", "name", NULL), ENOENT);
  EXPECT(system("echo from a shell; exit 3") == W_EXITCODE(3, 0));

  pthread_t thread;
  EXPECT(pthread_create(&thread, NULL, fork_here, NULL) == 0 && pthread_join(thread, NULL) == 0);
  puts("ok");
}
