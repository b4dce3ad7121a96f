// The heap, and mappings of memory and of files.
// RUN: %{guest-cc} -static %s -o %t.elf
// RUN: echo ok > %t.expected
// RUN: %{on-every-emulator} %t.elf
#include <fcntl.h>
#include <sys/mman.h>

#include "Inputs/expect.h"

enum { page = 4096, both = PROT_READ | PROT_WRITE, plain = MAP_PRIVATE | MAP_ANONYMOUS };

static void anonymous(void) {
  char* start = mmap(NULL, 4 * page, both, plain, -1, 0);
  memset(start, 1, 4 * page);
  EXPECT(munmap(start + page, page) == 0);
  EXPECT_ERROR(mprotect(start, 3 * page, PROT_READ), ENOMEM);
  EXPECT(mmap(start + page, page, both, plain | MAP_FIXED, -1, 0) == start + page);
  EXPECT(start[page - 1] == 1 && start[page] == 0 && start[2 * page] == 1);
  EXPECT(madvise(start + 3 * page, page, MADV_DONTNEED) == 0 && start[3 * page] == 0);
  EXPECT_ERROR(mmap(NULL, 0, both, plain, -1, 0), EINVAL);
  EXPECT_ERROR(mmap(NULL, 1L << 60, both, plain, -1, 0), ENOMEM);
  EXPECT_ERROR(mmap(NULL, page, both, MAP_PRIVATE, 999, 0), EBADF);

  EXPECT_ERROR(mremap(start + 2 * page, page, 2 * page, 0), ENOMEM);
  char* moved = mremap(start + 2 * page, page, 64 * page, MREMAP_MAYMOVE);
  EXPECT(moved != MAP_FAILED && moved[0] == 1 && moved[64 * page - 1] == 0);
  EXPECT(mremap(moved, 64 * page, page, 0) == moved);
}

static void growing(void) {
  char* block = NULL;
  for (size_t size = 1 << 16; size <= 1 << 26; size *= 2) {
    block = realloc(block, size);
    EXPECT(size == 1 << 16 || block[size / 2 - 1] == 7);
    block[size - 1] = 7;
  }
  char* end = sbrk(3 * page);
  end[3 * page - 1] = 1;
  EXPECT(sbrk(-3 * page) == end + 3 * page && sbrk(0) == end);
}

static void of_files(void) {
  int file = open("mapped", O_RDWR | O_CREAT, 0600);
  EXPECT(ftruncate(file, 4 * page) == 0 && pwrite(file, "second", 6, page) == 6);
  char* shared = mmap(NULL, page, both, MAP_SHARED, file, page);
  char* copy = mmap(NULL, page, both, MAP_PRIVATE, file, page);
  copy[0] = 'c';
  shared[1] = 'S';
  shared = mremap(shared, page, 3 * page, MREMAP_MAYMOVE);
  shared[2 * page] = 'z';
  char text[3] = "";
  EXPECT(msync(shared, page, MS_SYNC) == 0 && pread(file, text, 2, page) == 2);
  EXPECT(strcmp(text, "sS") == 0 && strcmp(copy, "cecond") == 0);
  EXPECT(pread(file, text, 1, 3 * page) == 1 && text[0] == 'z');
}

int main(void) {
  anonymous();
  growing();
  of_files();
  puts("ok");
}
