// No pointer that a guest gives to a system call reaches the emulator's own memory.
// RUN: %{guest-cc} -w -static %s -o %t
// RUN: kit emu %t | FileCheck %s --check-prefixes=CHECK,JIT
// RUN: kit emu --interp %t | FileCheck %s --check-prefixes=CHECK,INTERP
// RUN: %{capped} kit emu %t | FileCheck %s
// JIT: anonymous executable mappings: 1
// INTERP: anonymous executable mappings: 0
// CHECK: ok
#include <fcntl.h>
#include <linux/futex.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/wait.h>

#include "Inputs/expect.h"

static void try_pointer(char* wild) {
  int ends[2];
  EXPECT(pipe(ends) == 0 && write(ends[1], "data", 4) == 4);
  EXPECT_ERROR(read(ends[0], wild, 4), EFAULT);
  EXPECT_ERROR(write(ends[1], wild, 4), EFAULT);
  EXPECT_ERROR(writev(ends[1], (struct iovec*)wild, 1), EFAULT);
  EXPECT_ERROR(readv(ends[0], &(struct iovec){wild, 4}, 1), EFAULT);
  EXPECT_ERROR(open(wild, O_RDONLY), EFAULT);
  EXPECT_ERROR(fstat(0, (struct stat*)wild), EFAULT);
  EXPECT_ERROR(fcntl(ends[0], F_GETLK, wild), EFAULT);
  EXPECT_ERROR(execve("/bin/true", (char**)wild, NULL), EFAULT);
  EXPECT_ERROR(syscall(SYS_rt_sigaction, SIGUSR1, wild, NULL, 8), EFAULT);
  EXPECT_ERROR(syscall(SYS_clock_gettime, 0, wild), EFAULT);
  EXPECT_ERROR(syscall(SYS_futex, wild, FUTEX_WAIT, 1, NULL), EFAULT);
  EXPECT_ERROR(mprotect(wild, 4096, PROT_READ), ENOMEM);
  EXPECT_ERROR(madvise(wild, 4096, MADV_DONTNEED), ENOMEM);
  EXPECT_ERROR(mremap(wild, 4096, 8192, MREMAP_MAYMOVE), EFAULT);
  close(ends[0]);
  close(ends[1]);

  fflush(stdout);
  if (fork() == 0) {
    close(2);
    _exit(*(volatile char*)wild);
  }
  int status;
  EXPECT(wait(&status) > 0 && WIFSIGNALED(status) && WTERMSIG(status) == SIGSEGV);
}

int main(void) {
  /* This one list is the host's. */
  FILE* maps = fopen("/proc/thread-self/maps", "r");
  int executable = 0;
  for (char line[4096]; fgets(line, sizeof line, maps) != NULL;) {
    executable += line[strcspn(line, " ") + 3] == 'x' && strpbrk(line, "/[") == NULL;
    char* host = (char*)strtoul(line, NULL, 16);
    if (strstr(line, "[heap]") != NULL) {
      try_pointer(host);
    }
    /* The heap may be so low that the guest could use the same number for memory of its own. */
    if (strstr(line, "[stack]") != NULL) {
      try_pointer(host);
      EXPECT_ERROR(mmap(host, 4096, 0, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0), ENOMEM);
      EXPECT_ERROR(munmap(host, 4096), EINVAL);
    }
  }
  printf("anonymous executable mappings: %d\n", executable);
  try_pointer((char*)4096);
  try_pointer((char*)0x30000000);
  try_pointer((char*)-4096);
  EXPECT_ERROR(open("/proc/self/mem", O_RDONLY), EACCES);
  EXPECT_ERROR(open("/proc/self/../self/mem", O_RDWR), EACCES);
  EXPECT_ERROR(syscall(SYS_process_vm_readv, getpid(), NULL, 0, NULL, 0, 0), ENOSYS);
  puts("ok");
}
